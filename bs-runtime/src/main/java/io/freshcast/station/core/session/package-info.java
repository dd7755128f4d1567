/** Owns handshakes, connections and keys, and frames what the scheduler names. */
@NullMarked
package io.freshcast.station.core.session;

import org.jspecify.annotations.NullMarked;

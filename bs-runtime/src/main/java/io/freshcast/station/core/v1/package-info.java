/**
 * The station's end of wire version 1. It owns handshakes, connections and keys, frames what the
 * scheduler names, and knows each frame's size.
 */
@NullMarked
package io.freshcast.station.core.v1;

import org.jspecify.annotations.NullMarked;

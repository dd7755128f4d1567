/** Owns the latest value of each topic, between the publishers' threads, the core and the store. */
@NullMarked
package io.freshcast.station.core.inbox;

import org.jspecify.annotations.NullMarked;

/** Keeps the latest values, and what the station has learnt, across restarts. */
@NullMarked
package io.freshcast.station.store;

import org.jspecify.annotations.NullMarked;

/** Owns the counters, and defines the events that the core tells its observers. */
@NullMarked
package io.freshcast.station.core.observe;

import org.jspecify.annotations.NullMarked;

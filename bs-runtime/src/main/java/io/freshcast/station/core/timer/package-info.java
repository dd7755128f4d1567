/** Owns the order of deadlines, for the parts of the core that keep many. */
@NullMarked
package io.freshcast.station.core.timer;

import org.jspecify.annotations.NullMarked;

/**
 * Decides what to send next, from what each receiver is known to hold. It has no clock, socket or
 * key, so the station and the simulator drive the same {@link
 * io.freshcast.station.schedule.Scheduler}.
 */
@NullMarked
package io.freshcast.station.schedule;

import org.jspecify.annotations.NullMarked;

package io.freshcast.station.status;

import org.jspecify.annotations.Nullable;

/**
 * The channel as the station has found it. Shares cover the last 10 to 20 seconds.
 *
 * @param bitsPerSecond the learnt rate, or null in strict slots and before the first answer
 * @param busyShare the share of the time in which the station's cell was on the air, or null with
 *     no rate
 * @param valuesShare the first copies of values, as a share of all the cell's bytes. The next three
 *     are too.
 * @param full whether values change faster than the channel or the budget can deliver them
 * @param contended whether other traffic keeps the queue full
 * @param keepAliveSeconds how often an idle agent is told to speak
 */
public record ChannelStatus(
    @Nullable Double bitsPerSecond,
    double queueDelaySeconds,
    @Nullable Double busyShare,
    double valuesShare,
    double repeatsShare,
    double acksShare,
    double controlShare,
    boolean full,
    boolean contended,
    double keepAliveSeconds) {}

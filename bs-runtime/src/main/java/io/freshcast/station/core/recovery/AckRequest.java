package io.freshcast.station.core.recovery;

import io.freshcast.station.core.channel.Departure;
import org.jspecify.annotations.Nullable;

/**
 * A record that asked a polled user for an ACK.
 *
 * @param place the record's own, among those that the user may have heard
 * @param fromPlace the first that the answer will cover
 * @param value the packet, if the record was a value and not a poll
 */
record AckRequest(
    long number, long place, long fromPlace, Departure departure, @Nullable SentPacket value) {}

package io.freshcast.station.core.recovery;

import io.freshcast.station.core.channel.Departure;

/**
 * The record of a value or a poll, as it left.
 *
 * @param spread the steps over which eager ACKs of it are spread
 */
public record SentRecord(long number, int keyId, int spread, Departure departure, long sentNs) {}

package io.freshcast.station.core.recovery;

import io.freshcast.station.core.channel.Departure;

/**
 * A value's record as it left.
 *
 * @param spread the steps over which eager ACKs of it are spread
 */
public record SentRecord(long number, int keyId, int spread, Departure departure, long sentNs) {}

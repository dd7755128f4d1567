package io.freshcast.station.core.link;

/**
 * Where a link sends a datagram. The core only compares addresses and hands them back, and shows
 * their text to the operator.
 */
public interface Address {}

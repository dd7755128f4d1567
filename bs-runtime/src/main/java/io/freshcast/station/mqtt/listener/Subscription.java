package io.freshcast.station.mqtt.listener;

/**
 * What a client has asked for with one filter.
 *
 * @param keepsFlag whether a change keeps its retain flag
 * @param id the Subscription Identifier that its messages carry, or 0 for none
 */
record Subscription(boolean keepsFlag, int id) {}

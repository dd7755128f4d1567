package io.freshcast.station.store;

import java.util.Map;

/** What a station has learnt: p by user, and λ by topic. */
public record Learnt(Map<String, Double> p, Map<String, Double> lambda) {}

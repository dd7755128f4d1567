package io.freshcast.agent.core;

import org.jspecify.annotations.Nullable;

/** A value that is newer than any delivered before, or with a null payload a deletion. */
public record Delivery(String topic, long version, byte @Nullable [] payload) {}

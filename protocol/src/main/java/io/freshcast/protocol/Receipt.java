package io.freshcast.protocol;

/**
 * Proof that one record arrived.
 *
 * @param keyId is repeated so that a forgery on a shared key id cannot stand for a private record
 * @param whole whether the agent now holds all of that version of the value, or a newer one
 */
public record Receipt(long number, int keyId, boolean whole) {}

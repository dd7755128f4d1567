/** When a receiver sends an ACK, and what it lists: unasked after each record, or when polled. */
@NullMarked
package io.freshcast.protocol.ack;

import org.jspecify.annotations.NullMarked;

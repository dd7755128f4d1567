/** When a receiver sends an ACK, and what it lists: unasked after each record, or when polled. */
@NullMarked
package io.freshcast.protocol.v1.ack;

import org.jspecify.annotations.NullMarked;

/**
 * The wire format of docs/protocol.md: datagrams, sealed records, frames and the handshake. It does
 * no I/O, and is internal: programs rely on the bytes, not on these classes.
 */
@NullMarked
package io.freshcast.protocol;

import org.jspecify.annotations.NullMarked;

/** The Noise handshake by which an agent joins, and the session parameters that it learns there. */
@NullMarked
package io.freshcast.protocol.v1.handshake;

import org.jspecify.annotations.NullMarked;

/**
 * Wire version 1 of docs/protocol.md: its datagrams, sealed records and frames. Programs rely on
 * the bytes, not on these classes.
 */
@NullMarked
package io.freshcast.protocol.v1;

import org.jspecify.annotations.NullMarked;

/**
 * A seeded model of a bad radio link. The simulator applies it on a virtual clock, and the relay to
 * real datagrams.
 */
@NullMarked
package io.freshcast.emulator.link;

import org.jspecify.annotations.NullMarked;

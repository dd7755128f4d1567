/** Freshcast against Mosquitto on the same slow, lossy link, with AoS measured outside both. */
@NullMarked
package io.freshcast.emulator.compare;

import org.jspecify.annotations.NullMarked;

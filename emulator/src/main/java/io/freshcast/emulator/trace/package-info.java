/** Reads recordings of updates and of link quality, as people and other tools save them. */
@NullMarked
package io.freshcast.emulator.trace;

import org.jspecify.annotations.NullMarked;

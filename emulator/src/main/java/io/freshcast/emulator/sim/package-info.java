/** Runs a scenario through the station's own scheduler, on a virtual clock. */
@NullMarked
package io.freshcast.emulator.sim;

import org.jspecify.annotations.NullMarked;

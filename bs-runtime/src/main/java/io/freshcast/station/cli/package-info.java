/** The {@code freshcast-station} program, and the terminal habits that the emulator shares. */
@NullMarked
package io.freshcast.station.cli;

import org.jspecify.annotations.NullMarked;

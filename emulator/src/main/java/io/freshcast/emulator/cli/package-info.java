/** The {@code freshcast-emulator} program. */
@NullMarked
package io.freshcast.emulator.cli;

import org.jspecify.annotations.NullMarked;

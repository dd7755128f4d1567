/** The result figures of Tang, Wang, Tang and Song, made with the scheduler that ships. */
@NullMarked
package io.freshcast.emulator.paper;

import org.jspecify.annotations.NullMarked;

/** Reports, each a single HTML file that needs no network. */
@NullMarked
package io.freshcast.emulator.report;

import org.jspecify.annotations.NullMarked;

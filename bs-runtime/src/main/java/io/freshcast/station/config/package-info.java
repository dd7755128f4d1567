/**
 * Reads and checks the station's files. Every error names the file, the line and the cause, and the
 * emulator reads its own files with the same classes.
 */
@NullMarked
package io.freshcast.station.config;

import org.jspecify.annotations.NullMarked;

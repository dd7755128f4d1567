/**
 * Benchmarks. Each sets the station beside a bare yardstick in the same run, and gives the ratio.
 */
@NullMarked
package io.freshcast.emulator.bench;

import org.jspecify.annotations.NullMarked;

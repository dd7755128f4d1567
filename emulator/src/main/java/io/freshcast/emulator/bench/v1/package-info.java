/** The benchmarks' own peers, which speak wire version 1 with the least work that they can. */
@NullMarked
package io.freshcast.emulator.bench.v1;

import org.jspecify.annotations.NullMarked;

/** True AoS, from when sources changed and what receivers held. It owes nothing to ACKs. */
@NullMarked
package io.freshcast.emulator.measure;

import org.jspecify.annotations.NullMarked;

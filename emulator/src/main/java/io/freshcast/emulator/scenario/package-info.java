/** Scenario files: the users, topics and links that the simulator, the lab and the demo all run. */
@NullMarked
package io.freshcast.emulator.scenario;

import org.jspecify.annotations.NullMarked;

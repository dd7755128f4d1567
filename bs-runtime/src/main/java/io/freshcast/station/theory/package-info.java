/**
 * The paper's mathematics: threshold costs, lower bounds and the MDP. Time is in slots, and nothing
 * here knows of a running station.
 */
@NullMarked
package io.freshcast.station.theory;

import org.jspecify.annotations.NullMarked;

/**
 * Owns what has been learnt: each link's success rate and fading, and each topic's rate of change.
 */
@NullMarked
package io.freshcast.station.core.estimate;

import org.jspecify.annotations.NullMarked;

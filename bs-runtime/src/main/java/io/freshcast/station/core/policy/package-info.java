/** Owns the scores and their ranking. A policy reads the other parts, and changes none of them. */
@NullMarked
package io.freshcast.station.core.policy;

import org.jspecify.annotations.NullMarked;

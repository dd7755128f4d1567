/** Owns whether each user is online, and when one that hears nothing is probed. */
@NullMarked
package io.freshcast.station.core.liveness;

import org.jspecify.annotations.NullMarked;

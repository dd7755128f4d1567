/**
 * Owns the air: the operator's ceiling, the rate that the channel is found to carry, and so when a
 * packet may leave.
 */
@NullMarked
package io.freshcast.station.core.channel;

import org.jspecify.annotations.NullMarked;

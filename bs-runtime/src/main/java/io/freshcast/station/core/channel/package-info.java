/** Owns the budget: what a packet costs in airtime, and when one may leave. */
@NullMarked
package io.freshcast.station.core.channel;

import org.jspecify.annotations.NullMarked;

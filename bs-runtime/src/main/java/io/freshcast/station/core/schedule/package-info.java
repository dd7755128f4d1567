/**
 * Hands each event to the parts that own the state, runs their timers, and names the next
 * transmission: a value, or a request for an ACK.
 */
@NullMarked
package io.freshcast.station.core.schedule;

import org.jspecify.annotations.NullMarked;

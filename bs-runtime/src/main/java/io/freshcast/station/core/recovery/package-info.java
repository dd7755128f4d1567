/**
 * Owns the packets in flight and the requests for ACKs, the round trips, the verdicts of loss, and
 * the hold-off before a repeat.
 */
@NullMarked
package io.freshcast.station.core.recovery;

import org.jspecify.annotations.NullMarked;

/**
 * The station's side of a broker session, with no I/O. It catches up on what the station missed
 * while it was away.
 */
@NullMarked
package io.freshcast.station.mqtt.broker;

import org.jspecify.annotations.NullMarked;

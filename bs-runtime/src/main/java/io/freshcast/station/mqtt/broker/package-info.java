/** The station as the client of a broker. It catches up on what it missed while it was away. */
@NullMarked
package io.freshcast.station.mqtt.broker;

import org.jspecify.annotations.NullMarked;

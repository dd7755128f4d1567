/** The connection to a broker, through Paho. It dials, reconnects, and runs a broker session. */
@NullMarked
package io.freshcast.station.mqtt.client;

import org.jspecify.annotations.NullMarked;

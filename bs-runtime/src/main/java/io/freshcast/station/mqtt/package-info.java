/** Takes updates in over MQTT: from publishers that connect to the station, or from a broker. */
@NullMarked
package io.freshcast.station.mqtt;

import org.jspecify.annotations.NullMarked;

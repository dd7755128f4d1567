/** The embedded MQTT listener, which takes updates from publishers and keeps their sessions. */
@NullMarked
package io.freshcast.station.mqtt.listener;

import org.jspecify.annotations.NullMarked;

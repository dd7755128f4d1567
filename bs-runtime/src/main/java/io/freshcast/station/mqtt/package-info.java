/**
 * What a receiver of MQTT messages does on either side: framing, telling repeats, and acknowledging
 * what is stored.
 */
@NullMarked
package io.freshcast.station.mqtt;

import org.jspecify.annotations.NullMarked;

/** Runs a scenario over real sockets: a station, the lossy link, agents and a Paho publisher. */
@NullMarked
package io.freshcast.emulator.live;

import org.jspecify.annotations.NullMarked;

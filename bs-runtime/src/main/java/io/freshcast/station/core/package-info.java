/**
 * The station's state machine. It is handed the time and events, hands back datagrams, and owns no
 * socket, thread or clock.
 */
@NullMarked
package io.freshcast.station.core;

import org.jspecify.annotations.NullMarked;

/**
 * The station's core: connections, key ids, the slot's budget and the latest values. It is handed
 * the time and events, and owns no socket, thread or clock.
 */
@NullMarked
package io.freshcast.station.cell;

import org.jspecify.annotations.NullMarked;

/** Decides what is sent next, and hands what was sent and heard to the parts that own the state. */
@NullMarked
package io.freshcast.station.core.schedule;

import org.jspecify.annotations.NullMarked;

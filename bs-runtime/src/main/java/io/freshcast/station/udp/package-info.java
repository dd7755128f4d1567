/** Runs the core on one Netty thread, with its socket and its clock. */
@NullMarked
package io.freshcast.station.udp;

import org.jspecify.annotations.NullMarked;

/** Runs the agent's core on the JDK's sockets, on one thread. */
@NullMarked
package io.freshcast.agent.udp;

import org.jspecify.annotations.NullMarked;

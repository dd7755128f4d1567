/**
 * What the agent's state machine is handed and what it asks for, whichever wire version it speaks.
 * It owns no socket, thread or clock.
 */
@NullMarked
package io.freshcast.agent.core;

import org.jspecify.annotations.NullMarked;

/**
 * The agent's state machine: joining, opening records, acknowledging and keeping values in order.
 * It is handed the time and datagrams, and owns no socket, thread or clock.
 */
@NullMarked
package io.freshcast.agent.core;

import org.jspecify.annotations.NullMarked;

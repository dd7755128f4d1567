/**
 * The agent's end of wire version 1: joining, opening records, acknowledging, and keeping values in
 * order.
 */
@NullMarked
package io.freshcast.agent.core.v1;

import org.jspecify.annotations.NullMarked;

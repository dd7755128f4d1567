/**
 * Where an agent's values go. Each sink runs behind its own {@link
 * io.freshcast.agent.sink.Mailbox}, so none can hold up ACKs or another sink.
 */
@NullMarked
package io.freshcast.agent.sink;

import org.jspecify.annotations.NullMarked;

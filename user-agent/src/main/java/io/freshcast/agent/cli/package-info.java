/** The {@code freshcast-agent} program. */
@NullMarked
package io.freshcast.agent.cli;

import org.jspecify.annotations.NullMarked;

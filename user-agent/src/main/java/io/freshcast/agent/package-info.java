/**
 * Receives the latest values of its topics from a Freshcast station. {@link
 * io.freshcast.agent.Agent} is the way in; the packages below this one are internal.
 */
@NullMarked
package io.freshcast.agent;

import org.jspecify.annotations.NullMarked;

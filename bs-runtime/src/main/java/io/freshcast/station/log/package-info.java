/** Logging for threads that must not wait, about things that a stranger can cause at will. */
@NullMarked
package io.freshcast.station.log;

import org.jspecify.annotations.NullMarked;

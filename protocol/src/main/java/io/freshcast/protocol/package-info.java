/**
 * What both ends share whichever wire version they speak: limits, sealing, and the order of
 * versions. It does no I/O, and is internal.
 */
@NullMarked
package io.freshcast.protocol;

import org.jspecify.annotations.NullMarked;

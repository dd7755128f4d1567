/** Puts a station together from its core and its adapters, and takes it apart again. */
@NullMarked
package io.freshcast.station.runtime;

import org.jspecify.annotations.NullMarked;

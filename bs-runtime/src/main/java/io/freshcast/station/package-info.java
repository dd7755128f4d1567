/**
 * The base station. {@link io.freshcast.station.Station} embeds one in a program; the packages
 * below this one are internal.
 */
@NullMarked
package io.freshcast.station;

import org.jspecify.annotations.NullMarked;

/**
 * Owns who the users are: their names, keys and topic filters, as plain values that never change.
 */
@NullMarked
package io.freshcast.station.core.roster;

import org.jspecify.annotations.NullMarked;

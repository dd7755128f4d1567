/**
 * Owns the form that a value takes on the air, whole or in fragments, and what each user lacks of
 * it.
 */
@NullMarked
package io.freshcast.station.core.transfer;

import org.jspecify.annotations.NullMarked;

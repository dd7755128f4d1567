/**
 * Owns topics and their versions, what each user holds, and the AoS accounts. Other parts read it,
 * and change it only through the ledger.
 */
@NullMarked
package io.freshcast.station.core.state;

import org.jspecify.annotations.NullMarked;

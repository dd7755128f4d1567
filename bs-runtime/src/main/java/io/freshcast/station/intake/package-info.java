/** The one way in for updates, whichever adapter brings them. It owns the wording of refusals. */
@NullMarked
package io.freshcast.station.intake;

import org.jspecify.annotations.NullMarked;

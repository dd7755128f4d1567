/** The station's metrics, for any Micrometer registry. */
@NullMarked
package io.freshcast.station.metrics;

import org.jspecify.annotations.NullMarked;

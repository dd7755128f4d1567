/** The CSV of events from which a report is made, and its recording by a live station. */
@NullMarked
package io.freshcast.station.record;

import org.jspecify.annotations.NullMarked;

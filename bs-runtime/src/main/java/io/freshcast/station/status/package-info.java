/**
 * Pictures of a running station, for metrics, the dashboard and the terminal. The records' fields,
 * in snake case, are the JSON of the HTTP API.
 */
@NullMarked
package io.freshcast.station.status;

import org.jspecify.annotations.NullMarked;

/** The read-only HTTP side: the dashboard, the status API, metrics and the health check. */
@NullMarked
package io.freshcast.station.web;

import org.jspecify.annotations.NullMarked;

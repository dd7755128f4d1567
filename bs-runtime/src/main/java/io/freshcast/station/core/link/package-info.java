/** All that the core knows of the way to the agents. It owns no state. */
@NullMarked
package io.freshcast.station.core.link;

import org.jspecify.annotations.NullMarked;

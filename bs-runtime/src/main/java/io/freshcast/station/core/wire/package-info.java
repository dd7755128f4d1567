/** What the core may know of a wire version: how many bytes things take. It owns no state. */
@NullMarked
package io.freshcast.station.core.wire;

import org.jspecify.annotations.NullMarked;

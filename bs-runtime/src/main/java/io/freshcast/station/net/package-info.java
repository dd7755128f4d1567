/** What the station's three Netty listeners share: the transport, binding, and limits. */
@NullMarked
package io.freshcast.station.net;

import org.jspecify.annotations.NullMarked;

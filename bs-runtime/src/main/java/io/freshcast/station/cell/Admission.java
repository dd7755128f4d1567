package io.freshcast.station.cell;

import io.freshcast.protocol.Hello;
import io.freshcast.protocol.Terms;
import io.freshcast.station.config.User;
import java.net.InetSocketAddress;

/** A hello that proved its key, and the welcome that answers it. */
public record Admission(User user, Terms terms, Hello.Accepted accepted, InetSocketAddress from) {}

package io.freshcast.station.cell;

import io.freshcast.protocol.handshake.Hello;
import io.freshcast.protocol.handshake.SessionParameters;
import io.freshcast.station.config.UserSettings;
import java.net.InetSocketAddress;

/** A hello that proved its key, and the welcome that answers it. */
public record Admission(
    UserSettings user,
    SessionParameters parameters,
    Hello.Accepted accepted,
    InetSocketAddress from) {}

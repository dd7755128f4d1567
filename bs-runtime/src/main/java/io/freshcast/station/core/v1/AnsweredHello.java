package io.freshcast.station.core.v1;

import io.freshcast.protocol.AgentParameters;
import io.freshcast.protocol.v1.handshake.Hello;
import io.freshcast.protocol.v1.handshake.SessionParameters;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.roster.UserSettings;
import io.freshcast.station.core.session.Admission;

/**
 * A hello that proved its key, and the welcome that answers it.
 *
 * @param helloEcho what a reset repeats of the hello
 */
public record AnsweredHello(
    UserSettings user,
    AgentParameters asked,
    SessionParameters parameters,
    Hello.Accepted accepted,
    long helloEcho,
    Address from)
    implements Admission {}

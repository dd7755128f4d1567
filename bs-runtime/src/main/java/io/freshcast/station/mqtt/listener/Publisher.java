package io.freshcast.station.mqtt.listener;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.freshcast.input.Failures;
import io.freshcast.protocol.Wire;
import io.freshcast.station.config.Login;
import io.freshcast.station.core.observe.Counters;
import io.freshcast.station.mqtt.Mistakes;
import io.freshcast.station.mqtt.MqttFramer;
import io.freshcast.station.mqtt.ProtocolViolation;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.PublishAckQueue;
import io.freshcast.station.mqtt.PublishReceiver;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.mqtt.MqttConnectMessage;
import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import io.netty.handler.codec.mqtt.MqttEncoder;
import io.netty.handler.codec.mqtt.MqttIdentifierRejectedException;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageIdVariableHeader;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttReasonCodeAndPropertiesVariableHeader;
import io.netty.handler.codec.mqtt.MqttReasonCodes;
import io.netty.handler.codec.mqtt.MqttSubscribeMessage;
import io.netty.handler.codec.mqtt.MqttUnacceptableProtocolVersionException;
import io.netty.handler.codec.mqtt.MqttUnsubscribeMessage;
import io.netty.handler.codec.mqtt.MqttVersion;
import io.netty.handler.timeout.ReadTimeoutException;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Future;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** One client of the {@link MqttListener}, in MQTT 3.1, 3.1.1 or 5. */
final class Publisher extends SimpleChannelInboundHandler<Object> {
  private static final int CONNECT_SECONDS = 10;

  /** A client's repeats end at its first new message, or else after a pause this long. */
  private static final long REPEATS_END_MS = 300;

  /** A longer id is known by its hash, so that what is stored of a client stays small. */
  private static final int LONGEST_ID = 128;

  private record Client(
      Login login,
      SessionTable.Session session,
      PublishReceiver receiver,
      StatusSubscriber status) {}

  private final MqttListener listener;
  private final MqttFramer framer;
  private final Channel channel;
  private final String address;
  private final PublishAckQueue ackQueue;
  private final AckTimer ackTimer;
  private final Future<?> connectTimer;

  private @Nullable Client client;
  private @Nullable Future<?> endOfRepeats;
  private boolean version5;
  private boolean hasEnded;

  Publisher(MqttListener listener, MqttFramer framer, Channel channel) {
    this.listener = listener;
    this.framer = framer;
    this.channel = channel;
    address = String.valueOf(channel.remoteAddress()).replaceFirst("^/", "");
    ackQueue = new PublishAckQueue(listener.store, channel.eventLoop(), this::acknowledge);
    ackTimer = new AckTimer(ackQueue, channel.eventLoop());
    connectTimer = channel.eventLoop().schedule(() -> channel.close(), CONNECT_SECONDS, SECONDS);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Object packet) throws IOException {
    if (hasEnded || !channel.isActive()) {
      return;
    } else if (packet instanceof MqttMessage broken && broken.decoderResult().isFailure()) {
      onUndecodable(broken.decoderResult().cause());
    } else if (client == null && packet instanceof MqttConnectMessage connect) {
      connect(connect);
    } else if (client == null || packet instanceof MqttConnectMessage) {
      throw new ProtocolException("CONNECT must come first, and once");
    } else if (packet instanceof Publish publish) {
      take(client, publish);
    } else {
      answer(client, (MqttMessage) packet);
    }
  }

  /** A client that does not read its acknowledgements is not read from either. */
  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    channel.config().setAutoRead(channel.isWritable());
    if (client != null) {
      client.status().send();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    // A station that is stopping says nothing about its publishers' health.
    if (end() && client != null && !listener.closing) {
      listener.sessions.onClosed(client.session());
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    String why =
        cause instanceof ReadTimeoutException ? "its keep-alives stopped" : Failures.cause(cause);
    // A failed handshake has closed the channel by now.
    boolean isTls = cause instanceof SSLException || cause.getCause() instanceof SSLException;
    if ((channel.isActive() || (isTls && !hasEnded)) && !why.contains("Connection reset")) {
      listener.complaints.warn(
          () ->
              "dropped the MQTT client at "
                  + address
                  + ": "
                  + (isTls ? "TLS failed: " + tlsFailure(why) : why));
    }
    hangUp(reasonFor(cause));
  }

  /** Another connection has its session now. */
  void onTakeover() {
    end();
    hangUp(MqttReasonCodes.Disconnect.SESSION_TAKEN_OVER);
  }

  /** Ends the connection if it would not be let in now. Its will applies, as at any other loss. */
  void checkAccess() {
    Client known = requireNonNull(client);
    String fault =
        listener.access.admits(known.login())
            ? listener.access.faultOf(channel.pipeline())
            : "its user name or password is no longer right";
    // Closing a TLS connection takes a while, in which nothing more may be taken from it.
    if (fault != null && end()) {
      listener.complaints.warn(() -> "dropped the MQTT client at " + address + ": " + fault);
      listener.sessions.onClosed(known.session());
      hangUp(MqttReasonCodes.Disconnect.NOT_AUTHORIZED);
    }
  }

  private static MqttReasonCodes.Disconnect reasonFor(Throwable cause) {
    if (cause instanceof ReadTimeoutException) {
      return MqttReasonCodes.Disconnect.KEEP_ALIVE_TIMEOUT;
    }
    // Netty wraps what the framer throws.
    return cause.getCause() instanceof ProtocolViolation violation
        ? violation.reason()
        : MqttReasonCodes.Disconnect.PROTOCOL_ERROR;
  }

  private static String tlsFailure(String why) {
    // OpenSSL sends that alert in clear, and the JDK fails to decrypt its two bytes.
    return why.contains("AEAD cipher fragment (2)")
        ? "it probably does not trust the station's certificate"
        : why.replaceFirst(": \\p{XDigit}{8,}$", "");
  }

  private void onUndecodable(Throwable cause) throws IOException {
    if (client == null && cause instanceof MqttUnacceptableProtocolVersionException) {
      refuse(
          MqttConnectReturnCode.CONNECTION_REFUSED_UNACCEPTABLE_PROTOCOL_VERSION,
          "it speaks none of MQTT 3.1, 3.1.1 and 5");
    } else if (client == null && cause instanceof MqttIdentifierRejectedException) {
      refuse(MqttConnectReturnCode.CONNECTION_REFUSED_IDENTIFIER_REJECTED, "a bad client id");
    } else {
      throw new IOException(cause);
    }
  }

  private void connect(MqttConnectMessage packet) throws ProtocolException {
    Connect connect = Connect.of(packet);
    version5 = connect.version5();
    byte[] password = packet.payload().passwordInBytes();
    Login login =
        new Login(
            packet.payload().userName(), password == null ? null : new String(password, UTF_8));
    String tlsFault = listener.access.faultOf(channel.pipeline());
    if (connect.isValid()) {
      limitPackets(connect.maxPacketBytes());
    }
    if (!connect.isValid()) {
      refuse(
          MqttConnectReturnCode.CONNECTION_REFUSED_PROTOCOL_ERROR,
          "its CONNECT has a property that MQTT 5 does not allow");
    } else if (connect.extendedLogin()) {
      refuse(
          MqttConnectReturnCode.CONNECTION_REFUSED_BAD_AUTHENTICATION_METHOD,
          "the only method of logging in is a password");
    } else if (tlsFault != null) {
      listener.counters.add(Counters.Refusal.MQTT_LOGIN);
      refuse(
          version5
              ? MqttConnectReturnCode.CONNECTION_REFUSED_NOT_AUTHORIZED_5
              : MqttConnectReturnCode.CONNECTION_REFUSED_NOT_AUTHORIZED,
          tlsFault);
    } else if (!listener.access.admits(login)) {
      listener.counters.add(Counters.Refusal.MQTT_LOGIN);
      refuse(
          version5
              ? MqttConnectReturnCode.CONNECTION_REFUSED_BAD_USERNAME_OR_PASSWORD
              : MqttConnectReturnCode.CONNECTION_REFUSED_BAD_USER_NAME_OR_PASSWORD,
          "wrong user name or password");
    } else if (connect.clientId().startsWith(Wire.REPUBLISHER_ID)) {
      listener.mistakes.report(Mistakes.Kind.AGENT_AT_LISTENER);
      throw new ProtocolException("it is an agent's --mqtt");
    } else if (!version5 && connect.clientId().isEmpty() && !connect.cleanStart()) {
      refuse(
          MqttConnectReturnCode.CONNECTION_REFUSED_IDENTIFIER_REJECTED,
          "a lasting session needs a client id");
    } else {
      admit(
          connect, login, packet.variableHeader().version() > MqttVersion.MQTT_3_1.protocolLevel());
    }
  }

  private void limitPackets(long maxBytes) {
    String encoder = channel.pipeline().context(MqttEncoder.class).name();
    channel
        .pipeline()
        .addBefore(encoder, null, new PacketSizeLimit(maxBytes, this::onAnswerTooLarge));
  }

  /** The last word may be too large as well, and is then left out. */
  private void onAnswerTooLarge(MqttMessageType type) {
    if (!end()) {
      return;
    }
    String why = "a " + type + " does not fit its Maximum Packet Size";
    if (type == MqttMessageType.CONNACK) {
      refuse(MqttConnectReturnCode.CONNECTION_REFUSED_PACKET_TOO_LARGE, why);
    } else {
      listener.complaints.warn(() -> "dropped the MQTT client at " + address + ": " + why);
      hangUp(MqttReasonCodes.Disconnect.PACKET_TOO_LARGE);
    }
    if (client != null) {
      if (type == MqttMessageType.CONNACK) {
        listener.sessions.dropWill(client.session()); // it never had a connection to lose
      }
      listener.sessions.onClosed(client.session());
    }
  }

  private void admit(Connect connect, Login login, boolean hasSessionFlag) {
    connectTimer.cancel(false);
    String assigned = connect.clientId().isEmpty() ? UUID.randomUUID().toString() : null;
    String id = requireNonNullElse(assigned, connect.clientId());
    id = id.length() > LONGEST_ID ? UUID.nameUUIDFromBytes(id.getBytes(UTF_8)).toString() : id;
    SessionTable.Opened opened = listener.sessions.open(id, connect, this);
    client =
        new Client(
            login,
            opened.session(),
            new PublishReceiver(id, listener.intake, listener.store, listener.receipts),
            new StatusSubscriber(listener, opened.session(), channel));
    if (version5) {
      framer.speakVersion5();
    }
    if (connect.keepAliveSeconds() > 0) {
      channel
          .pipeline()
          .addFirst(new ReadTimeoutHandler(connect.keepAliveSeconds() * 1500L, MILLISECONDS));
    }
    channel.writeAndFlush(
        Replies.welcome(opened.present() && hasSessionFlag, framer.maxPacketBytes(), assigned));
    client.status().resume();
  }

  private void refuse(MqttConnectReturnCode code, String why) {
    listener.complaints.warn(() -> "refused the MQTT client at " + address + ": " + why);
    channel.writeAndFlush(Replies.refusal(code));
    channel.close();
  }

  /**
   * What a client sends again is stored and acknowledged at once, but withheld until the last of it
   * has come. Before a crash, agents may have been sent the later ones already.
   */
  private void take(Client from, Publish publish) throws ProtocolException {
    if (!publish.subscriptionIds().isEmpty()) {
      throw new ProtocolException("a PUBLISH with a subscription identifier");
    }
    BitSet unreleased = from.session().unreleased;
    Counters.Refusal refusal = null;
    boolean isRepeat = from.receiver().isRepeat(publish);
    boolean mayBeOld = from.receiver().mayBeOld(publish);
    if (publish.isEchoOf(listener.storeId)) {
      listener.mistakes.report(Mistakes.Kind.LOOP);
    } else if (!isRepeat && !(publish.qos() == 2 && unreleased.get(publish.id()))) {
      refusal = from.receiver().take(publish, publish.toOffer(publish.retention(), mayBeOld, 0));
    }
    if (publish.qos() == 2 && (refusal == null || !version5)) {
      unreleased.set(publish.id());
    }
    ackQueue.add(publish, refusal);
    if (publish.qos() > 0) {
      ackTimer.onMessage();
    }
    if (endOfRepeats != null) {
      endOfRepeats.cancel(false);
      endOfRepeats = null;
    }
    if (mayBeOld) {
      endOfRepeats =
          channel.eventLoop().schedule(from.receiver()::release, REPEATS_END_MS, MILLISECONDS);
    } else {
      from.receiver().release();
    }
  }

  private void answer(Client from, MqttMessage message) throws ProtocolException {
    switch (message.fixedHeader().messageType()) {
      case PINGREQ -> channel.writeAndFlush(MqttMessage.PINGRESP);
      case PUBREL -> {
        int id = ((MqttMessageIdVariableHeader) message.variableHeader()).messageId();
        from.session().unreleased.clear(id);
        listener.receipts.remove(from.session().id, id);
        channel.writeAndFlush(Replies.completion(id));
      }
      case SUBSCRIBE -> from.status().subscribe((MqttSubscribeMessage) message, version5, address);
      case UNSUBSCRIBE -> from.status().unsubscribe((MqttUnsubscribeMessage) message);
      case DISCONNECT -> onGoodbye(from, message.variableHeader());
      default ->
          throw new ProtocolException("an unexpected " + message.fixedHeader().messageType());
    }
  }

  /** Only a normal goodbye withdraws the will. */
  private void onGoodbye(Client from, @Nullable Object header) throws ProtocolException {
    if (header instanceof MqttReasonCodeAndPropertiesVariableHeader why) {
      listener.sessions.onGoodbye(from.session(), why.properties(), why.reasonCode() != 0);
    } else {
      listener.sessions.onGoodbye(
          from.session(), MqttProperties.NO_PROPERTIES, /* keepsWill= */ false);
    }
    if (ackQueue.size() == 0 && !from.session().isLasting()) {
      listener.receipts.retain(from.session().id, Set.of());
    }
    channel.close();
  }

  private void acknowledge(List<PublishAckQueue.Ack> acks) {
    acks.forEach(ack -> channel.write(Replies.acknowledgement(ack, version5)));
    channel.flush();
  }

  private void hangUp(MqttReasonCodes.Disconnect why) {
    if (version5 && client != null) {
      channel.writeAndFlush(Replies.goodbye(why), channel.newPromise());
    }
    channel.close();
  }

  /** Stops serving the connection, and returns whether it was still being served. */
  private boolean end() {
    boolean wasServed = !hasEnded;
    hasEnded = true;
    connectTimer.cancel(false);
    ackQueue.close();
    if (client != null) {
      client.status().close();
    }
    return wasServed;
  }
}

package io.freshcast.station.mqtt.listener;

import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.core.roster.StatusTopics;
import io.freshcast.station.core.roster.Topics;
import io.freshcast.station.mqtt.StatusBoard;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttProperties;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttReasonCodes;
import io.netty.handler.codec.mqtt.MqttSubscribeMessage;
import io.netty.handler.codec.mqtt.MqttTopicSubscription;
import io.netty.handler.codec.mqtt.MqttUnsubscribeMessage;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One client's subscriptions. Only the station's status topics can be had, and at QoS 0. */
final class StatusSubscriber {
  private static final int MAX_FILTERS = 100;
  private static final String SHARED = "$share/";

  private final MqttListener listener;
  private final SessionTable.Session session;
  private final Channel channel;
  private StatusBoard.@Nullable Reader reader;
  private boolean closed;

  /** The subscriptions. The board's thread reads it too. */
  private volatile FilterTree<Subscription> filters = new FilterTree<>();

  StatusSubscriber(MqttListener listener, SessionTable.Session session, Channel channel) {
    this.listener = listener;
    this.session = session;
    this.channel = channel;
  }

  /** Takes up the subscriptions of a session that was there before. */
  void resume() {
    follow();
    replay(session.filters().keySet());
  }

  void subscribe(MqttSubscribeMessage request, boolean version5, String address)
      throws ProtocolException {
    int id = identifierOf(request);
    StatusTopics topics = listener.intake.inbox().roster().statusTopics();
    List<MqttReasonCodes.SubAck> codes = new ArrayList<>();
    List<String> toReplay = new ArrayList<>();
    for (MqttTopicSubscription asked : request.payload().topicSubscriptions()) {
      String filter = asked.topicFilter();
      boolean isNew = !session.filters().containsKey(filter);
      boolean isShared = version5 && filter.startsWith(SHARED);
      boolean granted =
          topics != null
              && !isShared
              && Topics.problemWith(filter) == null
              && topics.overlaps(filter)
              && !(isNew && session.filters().size() == MAX_FILTERS);
      if (!granted) {
        codes.add(
            isShared
                ? MqttReasonCodes.SubAck.SHARED_SUBSCRIPTIONS_NOT_SUPPORTED
                : MqttReasonCodes.SubAck.UNSPECIFIED_ERROR);
        listener.complaints.warn(
            () ->
                "refused a subscription from "
                    + address
                    + ": the embedded listener only takes updates, and gives those of"
                    + " mqtt.status-topic. For other subscribers, run a broker such as Mosquitto"
                    + " and set mqtt.url");
        continue;
      }
      codes.add(MqttReasonCodes.SubAck.GRANTED_QOS_0);
      listener.sessions.setFilter(
          session, filter, new Subscription(asked.option().isRetainAsPublished(), id));
      switch (asked.option().retainHandling()) {
        case SEND_AT_SUBSCRIBE -> toReplay.add(filter);
        case SEND_AT_SUBSCRIBE_IF_NOT_YET_EXISTS ->
            toReplay.addAll(isNew ? List.of(filter) : List.of());
        case DONT_SEND_AT_SUBSCRIBE -> {}
      }
    }
    channel.writeAndFlush(Replies.subscribed(request.variableHeader().messageId(), codes));
    follow();
    replay(toReplay);
  }

  void unsubscribe(MqttUnsubscribeMessage request) {
    MqttMessageBuilders.UnsubAckBuilder answer =
        MqttMessageBuilders.unsubAck().packetId(request.variableHeader().messageId());
    for (String filter : request.payload().topics()) {
      MqttReasonCodes.UnsubAck code =
          session.filters().containsKey(filter)
              ? MqttReasonCodes.UnsubAck.SUCCESS
              : MqttReasonCodes.UnsubAck.NO_SUBSCRIPTION_EXISTED;
      answer.addReasonCode(code.byteValue());
      listener.sessions.setFilter(session, filter, null);
    }
    follow();
    channel.writeAndFlush(answer.build());
  }

  /** Sends the changes, as far as the client is reading. */
  void send() {
    StatusBoard.Reader changes = reader;
    while (changes != null && channel.isWritable()) {
      StatusBoard.Message next = changes.peek();
      if (next == null) {
        break;
      }
      changes.onSent(next);
      List<Subscription> matches = filters.match(next.topic());
      if (!matches.isEmpty()) {
        write(next, matches.stream().anyMatch(Subscription::keepsFlag), matches);
      }
    }
    channel.flush();
  }

  void close() {
    closed = true;
    if (reader != null) {
      reader.close();
      reader = null;
    }
  }

  /** Returns 0 if it has none. See MQTT 5, section 3.8.2.1.2. */
  private static int identifierOf(MqttSubscribeMessage request) throws ProtocolException {
    MqttProperties properties = request.idAndPropertiesVariableHeader().properties();
    int count = properties.getProperties(MqttProperties.SUBSCRIPTION_IDENTIFIER).size();
    int id = (int) Connect.number(properties, MqttProperties.SUBSCRIPTION_IDENTIFIER, 0);
    if (count > 1) {
      throw new ProtocolException("a SUBSCRIBE with several subscription identifiers");
    } else if (count == 1 && id == 0) {
      throw new ProtocolException("a subscription identifier of 0");
    }
    return id;
  }

  private void follow() {
    FilterTree<Subscription> tree = new FilterTree<>();
    session.filters().forEach(tree::add);
    filters = tree;
    if (!closed && reader == null && !tree.isEmpty()) {
      reader =
          listener.board.follow(
              topic -> !filters.match(topic).isEmpty(),
              () -> channel.eventLoop().execute(this::send));
    }
  }

  private void replay(Collection<String> asked) {
    FilterTree<Subscription> tree = new FilterTree<>();
    session
        .filters()
        .forEach(
            (filter, subscription) -> {
              if (asked.contains(filter)) {
                tree.add(filter, subscription);
              }
            });
    if (!tree.isEmpty()) {
      listener
          .board
          .select(topic -> !tree.match(topic).isEmpty())
          .forEach(message -> write(message, true, tree.match(message.topic())));
      channel.flush();
    }
  }

  /** One copy serves all the subscriptions that match, and carries each one's identifier. */
  private void write(StatusBoard.Message message, boolean retain, List<Subscription> matches) {
    MqttProperties properties = new MqttProperties();
    for (Subscription match : matches) {
      if (match.id() != 0) {
        properties.add(
            new MqttProperties.IntegerProperty(MqttProperties.SUBSCRIPTION_IDENTIFIER, match.id()));
      }
    }
    channel.write(
        MqttMessageBuilders.publish()
            .topicName(message.topic())
            .qos(MqttQoS.AT_MOST_ONCE)
            .retained(retain)
            .properties(properties)
            .payload(Unpooled.wrappedBuffer(message.payload()))
            .build());
  }
}

package io.freshcast.station.mqtt.listener;

import io.freshcast.station.core.roster.FilterTree;
import io.freshcast.station.core.roster.StatusTopics;
import io.freshcast.station.core.roster.Topics;
import io.freshcast.station.mqtt.StatusBoard;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.mqtt.MqttMessageBuilders;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttReasonCodes;
import io.netty.handler.codec.mqtt.MqttSubscribeMessage;
import io.netty.handler.codec.mqtt.MqttTopicSubscription;
import io.netty.handler.codec.mqtt.MqttUnsubscribeMessage;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One client's subscriptions. Only the station's status topics can be had, and at QoS 0. */
final class StatusSubscriber {
  private static final int MAX_FILTERS = 100;

  private final MqttListener listener;
  private final SessionTable.Session session;
  private final Channel channel;
  private StatusBoard.@Nullable Reader reader;

  /** Whether each filter keeps the retain flag on a change. The board's thread reads it too. */
  private volatile FilterTree<Boolean> filters = new FilterTree<>();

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

  void subscribe(MqttSubscribeMessage request, String address) {
    StatusTopics topics = listener.intake.inbox().roster().statusTopics();
    MqttMessageBuilders.SubAckBuilder answer =
        MqttMessageBuilders.subAck().packetId(request.variableHeader().messageId());
    List<String> toReplay = new ArrayList<>();
    for (MqttTopicSubscription asked : request.payload().topicSubscriptions()) {
      String filter = asked.topicFilter();
      boolean isNew = !session.filters().containsKey(filter);
      boolean granted =
          topics != null
              && Topics.problemWith(filter) == null
              && topics.overlaps(filter)
              && !(isNew && session.filters().size() == MAX_FILTERS);
      answer.addGrantedQos(granted ? MqttQoS.AT_MOST_ONCE : MqttQoS.FAILURE);
      if (!granted) {
        listener.complaints.warn(
            () ->
                "refused a subscription from "
                    + address
                    + ": the embedded listener only takes updates, and gives those of"
                    + " mqtt.status-topic. For other subscribers, run a broker such as Mosquitto"
                    + " and set mqtt.url");
        continue;
      }
      listener.sessions.setFilter(session, filter, asked.option().isRetainAsPublished());
      switch (asked.option().retainHandling()) {
        case SEND_AT_SUBSCRIBE -> toReplay.add(filter);
        case SEND_AT_SUBSCRIBE_IF_NOT_YET_EXISTS ->
            toReplay.addAll(isNew ? List.of(filter) : List.of());
        case DONT_SEND_AT_SUBSCRIBE -> {}
      }
    }
    channel.writeAndFlush(answer.build());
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
      List<Boolean> matches = filters.match(next.topic());
      if (!matches.isEmpty()) {
        write(next, matches.contains(true));
      }
    }
    channel.flush();
  }

  void close() {
    if (reader != null) {
      reader.close();
      reader = null;
    }
  }

  private void follow() {
    FilterTree<Boolean> tree = new FilterTree<>();
    session.filters().forEach(tree::add);
    filters = tree;
    if (reader == null && !tree.isEmpty()) {
      reader =
          listener.board.follow(
              topic -> !filters.match(topic).isEmpty(),
              () -> channel.eventLoop().execute(this::send));
    }
  }

  private void replay(Collection<String> asked) {
    FilterTree<String> tree = new FilterTree<>();
    asked.forEach(filter -> tree.add(filter, filter));
    if (!tree.isEmpty()) {
      listener
          .board
          .select(topic -> !tree.match(topic).isEmpty())
          .forEach(message -> write(message, true));
      channel.flush();
    }
  }

  private void write(StatusBoard.Message message, boolean retain) {
    channel.write(
        MqttMessageBuilders.publish()
            .topicName(message.topic())
            .qos(MqttQoS.AT_MOST_ONCE)
            .retained(retain)
            .payload(Unpooled.wrappedBuffer(message.payload()))
            .build());
  }
}

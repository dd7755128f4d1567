package io.freshcast.system.faults;

import static org.assertj.core.api.Assertions.assertThatCode;

import io.freshcast.emulator.sim.Timeline;
import io.freshcast.station.mqtt.Publish;
import io.freshcast.station.mqtt.broker.Answer;
import io.freshcast.station.mqtt.broker.BrokerSession;
import io.freshcast.station.mqtt.broker.BrokerState;
import io.freshcast.station.mqtt.broker.Connack;
import io.freshcast.station.mqtt.broker.Requests;
import java.util.List;
import java.util.Set;

/** One TCP connection from the station to the broker. A cut loses what is on its way, both ways. */
final class BrokerLine implements Requests {
  final BrokerSession session;

  private final World world;
  private final Timeline timeline;
  private final Timeline.Alarm alarm;
  private final ModelBroker broker;
  private final Runnable afterEvent;
  private final long delayNs;
  private boolean open = true;
  private boolean losesAcks;
  private int lastId;

  BrokerLine(World world, BrokerState state, Set<String> filters, Runnable afterEvent) {
    this.world = world;
    this.afterEvent = afterEvent;
    timeline = world.timeline;
    broker = world.broker;
    alarm = timeline.new Alarm(() -> carry(0, () -> {}));
    delayNs = world.random.nextLong(World.MS / 10, 30 * World.MS);
    boolean resumed = broker.connect();
    session =
        new BrokerSession(
            state,
            this,
            work -> carry(0, work),
            Connack.unlimited(world.version5, resumed),
            filters);
    broker.resume(packet -> carry(delayNs, () -> receive(packet)));
    carry(0, () -> {});
  }

  void setFilters(Set<String> filters) {
    session.setFilters(filters);
    carry(0, () -> {});
  }

  /** From now on the broker hears nothing, as before a connection times out. */
  void loseUplink() {
    losesAcks = true;
  }

  void cut() {
    open = false;
    broker.disconnect();
  }

  @Override
  public int subscribe(List<Subscription> subscriptions, int label) {
    int id = ++lastId;
    world.trace(
        "  subscribes to %s, label %x",
        subscriptions.stream().map(Subscription::filter).toList(), label);
    send(() -> broker.subscribe(id, subscriptions, label));
    return id;
  }

  @Override
  public int unsubscribe(List<String> filters) {
    int id = ++lastId;
    send(() -> broker.unsubscribe(id, filters));
    return id;
  }

  @Override
  public void acknowledge(int id) {
    send(() -> broker.acknowledge(id));
  }

  private void receive(Object packet) {
    if (packet instanceof Publish publish) {
      world.trace(
          "  receives %s = %d, QoS %d, id %d%s%s, labels %x",
          publish.topic(),
          Published.numberOf(publish.payload()),
          publish.qos(),
          publish.id(),
          publish.retain() ? ", retained" : "",
          publish.duplicate() ? ", again" : "",
          publish.subscriptionIds().stream().findAny().orElse(0));
      if (!publish.topic().equals(BrokerSession.PROBE)) {
        world.published.onReceived(publish.topic(), publish.payload());
      }
      world.checks.onReceived(publish, session.isCurrent());
      assertThatCode(() -> session.onPublish(publish)).doesNotThrowAnyException();
    } else {
      session.onAnswer((Answer) packet);
    }
  }

  private void send(Runnable arrival) {
    if (!losesAcks) {
      carry(delayNs, arrival);
    }
  }

  private void carry(long afterNs, Runnable arrival) {
    timeline.after(
        afterNs,
        () -> {
          if (open) {
            arrival.run();
            alarm.ringBy(session.poll());
            if (session.hasCaughtUp()) {
              world.checks.onCaughtUp();
            }
            afterEvent.run();
          }
        });
  }
}

package io.freshcast.station.core.schedule;

import io.freshcast.station.core.estimate.Estimator;
import io.freshcast.station.core.roster.Profile;
import io.freshcast.station.core.roster.TopicSettings;
import io.freshcast.station.core.state.AosTally;
import io.freshcast.station.core.state.Expiry;
import io.freshcast.station.core.state.Ledger;
import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Enters users, topics and values in the parts that keep something of them. */
public final class Registry {
  private final Ledger ledger;
  private final Estimator estimator;
  private final Consumer<User> onNewUser;

  Registry(Ledger ledger, Estimator estimator, Consumer<User> onNewUser) {
    this.ledger = ledger;
    this.estimator = estimator;
    this.onNewUser = onNewUser;
  }

  /** The AoS of all pairs whose user is online. */
  public AosTally aos() {
    return ledger.aos();
  }

  /** Adds a user. Learning starts from {@code learntP}, if an earlier run left one. */
  public User addUser(String name, Profile profile, @Nullable Double learntP) {
    User user = ledger.addUser(name, profile);
    estimator.startLink(user, learntP);
    onNewUser.accept(user);
    return user;
  }

  /** Changes a profile. Its update probability takes effect at the next {@link #setAudience}. */
  public void configure(User user, Profile profile) {
    Profile before = user.profile();
    ledger.setProfile(user, profile);
    if (profile.pinned() != before.pinned()
        || !Objects.equals(profile.successProbability(), before.successProbability())) {
      estimator.startLink(user, null);
    }
  }

  /** Adds a topic. Learning starts from {@code learntLambda}, if an earlier run left one. */
  public Topic addTopic(String name, @Nullable Double learntLambda) {
    Topic topic = new Topic(name);
    estimator.assumeRate(topic, learntLambda, /* pinned= */ false);
    return topic;
  }

  /** The number of pairs of all users. */
  public long pairs() {
    return ledger.pairs();
  }

  /** See {@link Ledger#topicsOf}. */
  public List<Topic> topicsOf(User user) {
    return ledger.topicsOf(user);
  }

  /** See {@link Ledger#summarise}. */
  public void summarise(User user, long nowNs) {
    ledger.summarise(user, nowNs);
  }

  /** See {@link Ledger#expand}. */
  public void expand(User user, long nowNs) {
    ledger.expand(user, nowNs);
  }

  /** Fixes a topic's rate, whatever its users' profiles say. */
  public void pinRate(Topic topic, double lambda) {
    estimator.assumeRate(topic, lambda, /* pinned= */ true);
  }

  public void configure(Topic topic, TopicSettings topicSettings) {
    ledger.setSettings(topic, topicSettings);
  }

  /** Sets who wants a topic, and returns whether anyone was taken off it. */
  public boolean setAudience(Topic topic, List<User> audience, long nowNs) {
    Profile told = Profile.UNKNOWN;
    for (int i = 0; i < audience.size() && told.updateProbability() == null; i++) {
      told = audience.get(i).profile();
    }
    estimator.assumeRate(topic, told.updateProbability(), told.pinned());
    return ledger.setAudience(topic, audience, nowNs);
  }

  /** Takes a topic that the station has evicted from all its users. */
  public void drop(Topic topic, long nowNs) {
    ledger.drop(topic, nowNs);
  }

  /**
   * Gives a topic a newer value.
   *
   * @param payload null for a deletion
   * @param changedNs when the previous value stopped being the latest
   */
  public void update(
      Topic topic, long version, byte @Nullable [] payload, long changedNs, long nowNs) {
    update(topic, version, payload, null, changedNs, nowNs);
  }

  /** The same for a value that may expire. */
  public void update(
      Topic topic,
      long version,
      byte @Nullable [] payload,
      @Nullable Expiry expiry,
      long changedNs,
      long nowNs) {
    estimator.onChange(topic, changedNs);
    ledger.update(topic, version, payload, expiry, changedNs, nowNs);
  }

  /** Says that the version which comes next is no news, and may wait with the backlog. */
  public void setOldVersion(Topic topic, long version) {
    ledger.setOldVersion(topic, version);
  }

  /** Says that a topic has changed to a value that cannot be sent. */
  public void outdate(Topic topic, long changedNs, long nowNs) {
    ledger.outdate(topic, changedNs, nowNs);
  }
}

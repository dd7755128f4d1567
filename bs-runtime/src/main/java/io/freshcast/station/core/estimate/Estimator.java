package io.freshcast.station.core.estimate;

import io.freshcast.station.core.state.Topic;
import io.freshcast.station.core.state.User;
import org.jspecify.annotations.Nullable;

/** Feeds the estimates of links and topics. It is the only way to change them. */
public final class Estimator {
  private final long slotNs;

  public Estimator(long slotNs) {
    this.slotNs = slotNs;
  }

  /** Starts to learn a link afresh: from {@code learntP} if there is one, or from the profile. */
  public void startLink(User user, @Nullable Double learntP) {
    Double given = user.profile().successProbability();
    boolean pinned = user.profile().pinned() && given != null;
    LinkEstimate.KEY.set(
        user, new LinkEstimate(slotNs, pinned || learntP == null ? given : learntP, pinned));
  }

  /** Takes the verdict on a packet. A user's verdicts must come in the order of sending. */
  public void onVerdict(User user, boolean acknowledged, long sentNs) {
    LinkEstimate.of(user).observe(acknowledged, sentNs);
  }

  /** A packet that was taken for lost did arrive. */
  public void onLateAck(User user) {
    LinkEstimate.of(user).observeLateAck();
  }

  /** Takes a topic's λ: for good if {@code pinned}, and else as a start if nothing is known. */
  public void assumeRate(Topic topic, @Nullable Double lambda, boolean pinned) {
    RateEstimate.of(topic).assume(lambda, pinned);
  }

  public void onChange(Topic topic, long changedNs) {
    RateEstimate.of(topic).changedIn(changedNs / slotNs);
  }
}

package io.freshcast.station.core.schedule;

import io.freshcast.station.core.liveness.LivenessMonitor;
import io.freshcast.station.core.liveness.Presence;
import io.freshcast.station.core.recovery.Acks;
import io.freshcast.station.core.recovery.LossDetector;
import io.freshcast.station.core.state.Attachment;
import io.freshcast.station.core.state.User;
import io.freshcast.station.core.timer.TimerHeap;

/** Each user's one timer, which serves both its loss detection and its liveness. */
final class UserTimers {
  private static final class Timer extends TimerHeap.Entry {
    static final Attachment<User, Timer> KEY = Attachment.on(User.class);

    final User user;

    Timer(User user) {
      this.user = user;
    }
  }

  private final TimerHeap<Timer> timers = new TimerHeap<>();
  private final LossDetector losses;
  private final LivenessMonitor liveness;
  private final AckPlanner planner;

  UserTimers(LossDetector losses, LivenessMonitor liveness, AckPlanner planner) {
    this.losses = losses;
    this.liveness = liveness;
    this.planner = planner;
  }

  void add(User user) {
    Timer.KEY.set(user, new Timer(user));
  }

  long nextNs() {
    return timers.nextNs();
  }

  void runDue(long nowNs) {
    while (timers.nextNs() <= nowNs) {
      run(timers.first().user, nowNs);
    }
  }

  /** Draws the conclusions from an event or a deadline, and sets the timer again. */
  void run(User user, long nowNs) {
    if (losses.detectLosses(user, nowNs)) {
      planner.onUnanswered(user, nowNs);
    }
    liveness.updateState(user, nowNs);
    set(user);
  }

  /** Follows a deadline that has moved. */
  void set(User user) {
    long dueNs = Math.min(Acks.of(user).dueNs(), Presence.of(user).dueNs());
    if (dueNs == TimerHeap.NEVER) {
      timers.cancel(Timer.KEY.get(user));
    } else {
      timers.set(Timer.KEY.get(user), dueNs);
    }
  }
}

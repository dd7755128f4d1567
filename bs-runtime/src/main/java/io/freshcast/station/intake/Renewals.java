package io.freshcast.station.intake;

import io.freshcast.protocol.Epoch;
import io.freshcast.station.core.inbox.Inbox;
import io.freshcast.station.core.observe.Events;
import io.freshcast.station.core.state.Feed;
import io.freshcast.station.core.state.Pair;
import io.freshcast.station.core.state.User;
import io.freshcast.station.store.Continuity;
import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Tells the inbox when a version from an earlier run is sent, so that it can renew one which an
 * agent might refuse.
 *
 * <p>After a restore, an agent may hold versions above all that the station makes. It lowers them
 * at its next welcome, to that run's floor. If it has missed a whole run, what was published in
 * that run is below the floor too. So the store notes which users have been served since the
 * restore.
 */
public final class Renewals implements Events {
  private static final String NOTE = "restore seen by ";

  private final Set<String> servedEarlier = new HashSet<>();
  private final Set<String> servedNow = new HashSet<>();
  private final Map<String, Long> arrivedNs = new HashMap<>();
  private final Inbox inbox;
  private final Store store;
  private final long floor;
  private final long lastRestore;
  private final Runnable onRenewed;

  /** {@code onRenewed} must have the core take the inbox's changes soon. */
  public Renewals(
      Inbox inbox,
      Store store,
      Saved saved,
      Epoch epoch,
      Continuity continuity,
      Runnable onRenewed) {
    this.inbox = inbox;
    this.store = store;
    this.onRenewed = onRenewed;
    floor = epoch.floor();
    lastRestore = continuity.lastRestore();
    saved
        .notes()
        .forEach(
            (key, restore) -> {
              String name = key.startsWith(NOTE) ? key.substring(NOTE.length()) : null;
              if (name != null && restore == lastRestore && inbox.roster().named(name) != null) {
                servedEarlier.add(name);
              } else if (name != null) {
                store.note(key, null);
              }
            });
  }

  @Override
  public void stateChanged(User user, long nowNs) {
    if (floor > 0) {
      arrivedNs.put(user.name(), nowNs);
    }
  }

  /** The new version is dated from the receivers' arrival, so that no sleeper leaves without it. */
  @Override
  public void sent(Feed feed, long nowNs) {
    if (feed.topic().version() > floor) {
      return;
    }
    boolean mayBeAhead = false;
    long sinceNs = nowNs;
    for (int i = 0; i < feed.waiting(); i++) {
      String name = feed.pair(i).user().name();
      mayBeAhead |= hasMissedRestore(name);
      sinceNs = Math.min(sinceNs, arrivedNs.getOrDefault(name, nowNs));
    }
    if (inbox.onSent(feed.topic().name(), mayBeAhead, sinceNs)) {
      onRenewed.run();
    }
  }

  @Override
  public void delivered(Pair pair, long deliveredNs, long aosNs) {
    String name = pair.user().name();
    if (hasMissedRestore(name) && pair.user().isCaughtUp() && servedNow.add(name)) {
      store.note(NOTE + name, lastRestore);
    }
  }

  private boolean hasMissedRestore(String name) {
    return lastRestore > 0 && !servedEarlier.contains(name);
  }
}

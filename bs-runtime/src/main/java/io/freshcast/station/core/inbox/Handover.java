package io.freshcast.station.core.inbox;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The entries that the core and the store have yet to see. */
final class Handover {
  private final Map<String, Entry> forCore = new LinkedHashMap<>();
  private Map<String, Change> forStore = new HashMap<>();
  private int withheld;

  /** Whether the core has missed a change of it. */
  boolean isPending(Entry entry) {
    return entry.withheld || entry.equals(forCore.get(entry.topic));
  }

  boolean isDrained() {
    return forCore.isEmpty() && withheld == 0;
  }

  /** Takes a change, for both. */
  void onChange(Entry entry, boolean isWithheld, long nowNs) {
    entry.changedNs = isPending(entry) ? entry.changedNs : nowNs;
    setWithheld(entry, isWithheld);
    toStore(entry);
  }

  /** This ends any withholding. */
  void toCore(Entry entry) {
    setWithheld(entry, false);
  }

  void release(Entry entry) {
    if (entry.withheld) {
      toCore(entry);
    }
  }

  void toStore(Entry entry) {
    forStore.put(entry.topic, entry.snapshot());
  }

  List<Change> takeForCore(int limit) {
    List<Change> changes = new ArrayList<>();
    for (Iterator<Entry> waiting = forCore.values().iterator();
        waiting.hasNext() && changes.size() < limit; ) {
      Entry entry = waiting.next();
      entry.takenVersion = entry.version;
      changes.add(entry.forCore());
      waiting.remove();
    }
    return changes;
  }

  Collection<Change> takeForStore() {
    Collection<Change> taken = forStore.values();
    forStore = new HashMap<>();
    return taken;
  }

  private void setWithheld(Entry entry, boolean isWithheld) {
    withheld += (isWithheld ? 1 : 0) - (entry.withheld ? 1 : 0);
    entry.withheld = isWithheld;
    if (isWithheld) {
      forCore.remove(entry.topic, entry); // or the core would take it in place of the change before
    } else {
      forCore.put(entry.topic, entry);
    }
  }
}

package io.freshcast.station.mqtt;

import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The QoS 1 and 2 messages that were taken last from each sender, by packet id. A sender that
 * missed an acknowledgement sends its message again, perhaps after a later one, and this tells that
 * repeat from a first copy. It is stored with the values. One thread uses it.
 */
public final class ReceiptTable {
  /** Above the 1,000 messages that brokers queue by default. */
  public static final int PER_SENDER = 1024;

  private static final int MAX_RECEIPTS = 32 * PER_SENDER;
  private static final String NOTE = "receipt ";

  /** Checksums by packet id and sender. Both are in order of last use. */
  private final Map<String, Map<Integer, Integer>> bySender =
      new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);

  private final Store store;
  private int receipts;

  public ReceiptTable(Store store, Saved saved) {
    this.store = store;
    saved
        .notes()
        .forEach(
            (key, sum) -> {
              if (key.startsWith(NOTE)) {
                String[] fields = key.split(" ", 3);
                of(fields[2]).put(Integer.valueOf(fields[1]), sum.intValue());
                receipts++;
              }
            });
  }

  /** The sender has shown that it will not send this message again. */
  public void remove(String sender, int id) {
    Map<Integer, Integer> own = bySender.get(sender);
    if (own != null && own.remove(id) != null) {
      receipts--;
      store.note(key(sender, id), null);
      if (own.isEmpty()) {
        bySender.remove(sender);
      }
    }
  }

  public void retain(String sender, Set<Integer> ids) {
    for (int id : List.copyOf(bySender.getOrDefault(sender, Map.of()).keySet())) {
      if (!ids.contains(id)) {
        remove(sender, id);
      }
    }
  }

  boolean has(String sender, Publish publish) {
    Integer sum = bySender.getOrDefault(sender, Map.of()).get(publish.id());
    return sum != null && sum == checksum(publish);
  }

  void add(String sender, Publish publish) {
    Map<Integer, Integer> own = of(sender);
    int sum = checksum(publish);
    receipts += own.remove(publish.id()) == null ? 1 : 0;
    own.put(publish.id(), sum);
    store.note(key(sender, publish.id()), (long) sum);
    if (own.size() > PER_SENDER) {
      remove(sender, own.keySet().iterator().next());
    }
    if (receipts > MAX_RECEIPTS) {
      retain(bySender.keySet().iterator().next(), Set.of());
    }
  }

  private Map<Integer, Integer> of(String sender) {
    return bySender.computeIfAbsent(sender, unused -> new LinkedHashMap<>());
  }

  private static String key(String sender, int id) {
    return NOTE + id + " " + sender;
  }

  private static int checksum(Publish publish) {
    return 31 * publish.topic().hashCode() + publish.checksum();
  }
}

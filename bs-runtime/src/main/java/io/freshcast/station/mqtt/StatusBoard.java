package io.freshcast.station.mqtt;

import io.freshcast.station.store.Saved;
import io.freshcast.station.store.Store;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The station's own retained messages, from the thread that makes them to the connections that send
 * them. Like the inbox it keeps only the latest of each, so a slow reader skips.
 */
public final class StatusBoard {
  public static final String ONLINE = "online";
  public static final String OFFLINE = "offline";

  private static final String NOTE = "status ";

  /** An empty payload removes a topic. */
  public record Message(String topic, byte[] payload) {}

  /** One connection's place. */
  public final class Reader implements AutoCloseable {
    private final Set<String> unread = new LinkedHashSet<>();
    private final Predicate<String> wants;
    private final Runnable onNews;

    private Reader(Predicate<String> wants, Runnable onNews) {
      this.wants = wants;
      this.onNews = onNews;
    }

    /** Returns null if there is none. */
    public @Nullable Message peek() {
      synchronized (StatusBoard.this) {
        String topic = unread.isEmpty() ? null : unread.iterator().next();
        return topic == null ? null : new Message(topic, messages.getOrDefault(topic, new byte[0]));
      }
    }

    /** A topic that has changed since {@link #peek} goes to the back. */
    public void onSent(Message sent) {
      synchronized (StatusBoard.this) {
        unread.remove(sent.topic());
        if (!Arrays.equals(sent.payload(), messages.getOrDefault(sent.topic(), new byte[0]))) {
          unread.add(sent.topic());
        } else if (sent.payload().length == 0 && atBroker.remove(sent.topic())) {
          store.note(NOTE + sent.topic(), null);
        }
      }
    }

    @Override
    public void close() {
      synchronized (StatusBoard.this) {
        readers.remove(this);
      }
    }
  }

  private final Map<String, byte[]> messages = new LinkedHashMap<>();
  private final Set<Reader> readers = new HashSet<>();

  /** What a broker may retain. It is stored, so that a user is removed after a restart too. */
  private final Set<String> atBroker = new HashSet<>();

  private final Store store;
  private final boolean behindBroker;

  public StatusBoard(Store store, Saved saved, boolean behindBroker) {
    this.store = store;
    this.behindBroker = behindBroker;
    saved.notes().keySet().stream()
        .filter(key -> behindBroker && key.startsWith(NOTE))
        .forEach(key -> atBroker.add(key.substring(NOTE.length())));
  }

  public synchronized void put(String topic, byte[] payload) {
    if (behindBroker && atBroker.add(topic)) {
      store.note(NOTE + topic, 0L);
    }
    if (!Arrays.equals(messages.put(topic, payload), payload)) {
      tell(topic);
    }
  }

  /** Removes every other topic. */
  public synchronized void retain(Set<String> topics) {
    List<String> gone =
        messages.keySet().stream().filter(topic -> !topics.contains(topic)).toList();
    gone.forEach(messages::remove);
    gone.forEach(this::tell);
  }

  /** The messages of now that a reader would want. */
  public synchronized List<Message> select(Predicate<String> wants) {
    return messages.entrySet().stream()
        .filter(entry -> wants.test(entry.getKey()))
        .map(entry -> new Message(entry.getKey(), entry.getValue()))
        .toList();
  }

  /** Follows the changes from now on. {@code onNews} runs on any thread, and must not block. */
  public synchronized Reader follow(Predicate<String> wants, Runnable onNews) {
    Reader reader = new Reader(wants, onNews);
    readers.add(reader);
    return reader;
  }

  /** The same for a new connection to the broker, which is first brought up to date. */
  public synchronized Reader mirror(Runnable onNews) {
    Reader reader = follow(topic -> true, onNews);
    reader.unread.addAll(messages.keySet());
    reader.unread.addAll(atBroker);
    return reader;
  }

  private void tell(String topic) {
    for (Reader reader : readers) {
      if (reader.wants.test(topic) && reader.unread.add(topic) && reader.unread.size() == 1) {
        reader.onNews.run();
      }
    }
  }
}

package io.freshcast.agent.sink;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.freshcast.agent.core.Delivery;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;

/**
 * Keeps one file for each topic, replaced atomically. The folder is flat and names are
 * percent-encoded, so no topic can leave it or take another's place.
 */
public final class Folder implements Sink {
  private static final int MAX_NAME_CHARS = 240;
  private static final int KEPT_CHARS = 160;

  /** Hears of what is done to the files. */
  public interface Listener {
    /** A file that may have expired has been removed at the start. */
    default void onHidden(String topic) {}

    /**
     * A file is about to be written or removed. {@code restores} says that it had this value in an
     * earlier run.
     */
    default void beforeChange(String topic, boolean restores) throws IOException {}

    /** That is over, whether or not it worked. */
    default void afterChange() {}
  }

  private final Listener listener;
  private final Path folder;

  /** No topic's file begins with a dot. */
  private final Path scratch;

  private final FolderIndex index;

  public Folder(Path folder, String user) throws IOException {
    this(folder, user, new Listener() {});
  }

  public Folder(Path folder, String user, Listener listener) throws IOException {
    this.listener = listener;
    this.folder = Files.createDirectories(folder);
    scratch = ownFile(folder, user, "value");
    if (!Files.isWritable(folder)) {
      throw new AccessDeniedException(folder.toString());
    }
    index = new FolderIndex(ownFile(folder, user, "topics"));
    // Nothing tells how long the agent was stopped, so what had a lifetime goes. It comes again.
    for (String topic : index.expiring()) {
      listener.onHidden(topic);
      write(new Delivery(topic, 1, null, 0));
    }
  }

  /** A file of the agent's own, which no topic can have. */
  static Path ownFile(Path folder, String user, String suffix) {
    return folder.resolve(".freshcast-" + nameOf(user) + "." + suffix);
  }

  /** The topics whose files this user's agent has written, with the store that each came from. */
  public Map<String, Long> written() {
    return index.stores();
  }

  @Override
  public void accept(Delivery delivery) throws IOException {
    if (!delivery.amends() || !keep(delivery)) {
      change(delivery, /* restores= */ false);
    }
  }

  /** Files are not flushed to the disk, so a power cut may have undone one. */
  @Override
  public void restore(Delivery delivery) throws IOException {
    if (!keep(delivery)) {
      change(delivery, /* restores= */ true);
    }
  }

  /** If the file has this value already, brings only the index up to date and returns true. */
  private boolean keep(Delivery delivery) throws IOException {
    Path file = folder.resolve(nameOf(delivery.topic()));
    boolean isThere =
        Arrays.equals(Files.exists(file) ? Files.readAllBytes(file) : null, delivery.payload());
    if (isThere && delivery.payload() != null) {
      index.amend(delivery.topic(), new FolderIndex.Origin(delivery.store(), delivery.expires()));
    }
    return isThere;
  }

  private void change(Delivery delivery, boolean restores) throws IOException {
    try {
      listener.beforeChange(delivery.topic(), restores);
      write(delivery);
    } finally {
      listener.afterChange();
    }
  }

  private void write(Delivery delivery) throws IOException {
    Path file = folder.resolve(nameOf(delivery.topic()));
    byte[] payload = delivery.payload();
    if (payload == null) {
      Files.deleteIfExists(file);
      index.set(delivery.topic(), null);
      return;
    }
    try {
      Files.createDirectories(folder);
      index.set(delivery.topic(), new FolderIndex.Origin(delivery.store(), delivery.expires()));
      Files.move(Files.write(scratch, payload), file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      Files.deleteIfExists(scratch);
      throw e;
    }
  }

  /** A file name that no other text has. */
  public static String nameOf(String topic) {
    byte[] bytes = topic.getBytes(UTF_8);
    StringBuilder name = new StringBuilder();
    for (byte b : bytes) {
      if ((b > 0 && Character.isLetterOrDigit(b))
          || b == '_'
          || ((b == '.' || b == '-') && !name.isEmpty())) {
        name.append((char) b);
      } else {
        name.append('%').append(HexFormat.of().withUpperCase().toHexDigits(b));
      }
    }
    return name.length() <= MAX_NAME_CHARS
        ? name.toString()
        : name.substring(0, KEPT_CHARS) + "~" + sha256(bytes);
  }

  private static String sha256(byte[] bytes) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("this Java has no SHA-256", e);
    }
  }
}

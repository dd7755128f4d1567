package io.freshcast.station.store;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The store's file: a snapshot, and then commits of what has changed since. When those outgrow the
 * snapshot, a new one is written beside the log and renamed over it. So the bytes written, the
 * file's length and the time to read it all stay in proportion to the data.
 */
public final class StateLog {
  static final String FILE = "state.log";
  private static final String NEW_FILE = "state.log.new";

  /** A log grows to so many times its snapshot, so compaction adds a third to what is written. */
  private static final int GROWTH = 4;

  private static final long LEAST_GROWTH_BYTES = 512 << 10;

  final Contents contents = new Contents();
  final LostSessionFile lostSession;

  private final Disk disk;
  private final RandomGenerator random;

  /** Files to be renamed out of the way once a snapshot has all that could be read of them. */
  private final Map<String, String> setAside = new LinkedHashMap<>();

  private Disk.@Nullable Appender file;
  private @Nullable String damage;
  private long fileId;
  private long compactAt;

  /** 0 while there is no log to append to. */
  private long length;

  private StateLog(Disk disk, RandomGenerator random) {
    this.disk = disk;
    this.random = random;
    lostSession = new LostSessionFile(disk);
  }

  /** Reads all that can be read. */
  public static StateLog open(Disk disk, RandomGenerator random) throws IOException {
    StateLog log = new StateLog(disk, random);
    if (!disk.exists(FILE) && log.hasWholeSnapshot()) {
      disk.rename(NEW_FILE, FILE); // it was cut off between two renames
    }
    if (disk.exists(FILE)) {
      log.read();
    }
    if (log.lostSession.exists()) {
      log.contents.putFilters(Set.of());
    }
    return log;
  }

  /** Reads a store of format 1, which stays as it is until the first commit has replaced it. */
  static StateLog migrate(Path format1, Disk disk, RandomGenerator random) throws IOException {
    StateLog log = new StateLog(disk, random);
    if (disk.exists(FILE)) { // an older station has run here since, or its backup was put back
      log.setAside(FILE, "replaced");
    }
    String fault = Format1.read(format1, log.contents);
    if (fault != null) {
      log.onDamage(Format1.FILE, fault);
    } else {
      log.setAside(Format1.FILE, "migrated");
    }
    return log;
  }

  public Saved saved() {
    return contents.saved(random.nextLong());
  }

  /** What was wrong with the file and where it is kept, or null if it was read whole. */
  public @Nullable String damage() {
    return damage;
  }

  long length() {
    return length;
  }

  /** Makes the contents durable, and returns whether anything had to be written. */
  boolean commit() throws IOException {
    boolean writes = length == 0 || contents.hasUnsaved();
    if (length == 0) {
      rewrite();
    } else if (writes) {
      append(contents.unsavedRows());
    }
    contents.onSaved();
    return writes;
  }

  /** If it fails, the log goes on growing, and the next try comes after some more commits. */
  void compactIfDue() throws IOException {
    if (length > compactAt) {
      compactAt = length + length / GROWTH;
      rewrite();
    }
  }

  void close() throws IOException {
    if (file != null) {
      append(Collections.emptyIterator());
      closeFile();
    }
  }

  private void read() throws IOException {
    try (InputStream in = disk.read(FILE)) {
      LogScan scan = LogScan.of(in, contents::restore);
      if (scan.damage() != null) {
        onDamage(FILE, scan.damage());
      } else {
        adopt(scan.fileId(), scan.snapshotBytes(), scan.length());
      }
    }
  }

  private boolean hasWholeSnapshot() throws IOException {
    if (!disk.exists(NEW_FILE)) {
      return false;
    }
    try (InputStream in = disk.read(NEW_FILE)) {
      return LogScan.of(in, row -> {}).damage() == null;
    }
  }

  /** After a failure the file is opened anew, which cuts off what may have been half written. */
  private void append(Iterator<Row> rows) throws IOException {
    try {
      file = file != null ? file : disk.open(FILE, length);
      do {
        ByteBuffer commit = Commit.encode(rows, fileId, length);
        file.append(commit);
        file.sync();
        length += commit.capacity();
      } while (rows.hasNext());
    } catch (IOException e) {
      closeFile();
      throw e;
    }
  }

  private void rewrite() throws IOException {
    long newId = random.nextLong();
    long newLength = writeSnapshot(newId);
    closeFile();
    length = 0; // if a rename fails, it is not known which file has the name
    for (Iterator<Map.Entry<String, String>> moves = setAside.entrySet().iterator();
        moves.hasNext();
        moves.remove()) {
      Map.Entry<String, String> move = moves.next();
      disk.rename(move.getKey(), move.getValue());
    }
    disk.rename(NEW_FILE, FILE);
    adopt(newId, newLength, newLength);
  }

  private long writeSnapshot(long id) throws IOException {
    try (Disk.Appender snapshot = disk.open(NEW_FILE, 0)) {
      long offset = 0;
      Iterator<Row> rows = contents.allRows();
      for (boolean sealed = false; !sealed; ) {
        sealed = !rows.hasNext();
        ByteBuffer commit = Commit.encode(rows, id, offset);
        offset += commit.capacity();
        snapshot.append(commit);
      }
      snapshot.sync();
      return offset;
    } catch (IOException e) {
      disk.delete(NEW_FILE); // on a full disk, the log needs the room
      throw e;
    }
  }

  private void adopt(long id, long snapshotBytes, long wholeLength) {
    fileId = id;
    length = wholeLength;
    compactAt = GROWTH * snapshotBytes + LEAST_GROWTH_BYTES;
  }

  private void closeFile() throws IOException {
    Disk.Appender open = file;
    file = null;
    if (open != null) {
      open.close();
    }
  }

  private void onDamage(String name, String fault) {
    damage = fault + ". It is kept as " + setAside(name, "damaged");
  }

  private String setAside(String name, String suffix) {
    String free = name + "." + suffix;
    for (int n = 2; disk.exists(free); n++) {
      free = name + "." + suffix + "-" + n;
    }
    setAside.put(name, free);
    return free;
  }
}

package io.freshcast.system.faults;

import io.freshcast.station.store.Disk;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * A disk in memory that can lose power. Of what was written since a file's last sync, each sector
 * is then kept, or holds zeros, noise or what an older file left there, and the length is anywhere
 * between the synced one and the last. A new name that was never synced may be gone.
 */
final class TornDisk implements Disk {
  private static final int SECTOR_BYTES = 512;

  /** Is thrown by the step at which the power goes, and by every later one. */
  static final class PowerCut extends Error {
    private static final long serialVersionUID = 1;
  }

  private static final class File {
    byte[] bytes = new byte[0];
    int length;
    int synced;
    boolean named;

    File copy() {
      File copy = new File();
      copy.bytes = Arrays.copyOf(bytes, length);
      copy.length = length;
      copy.synced = synced;
      copy.named = named;
      return copy;
    }
  }

  private final Map<String, File> files = new TreeMap<>();
  private byte[] freed = new byte[0];
  private long stepsLeft = Long.MAX_VALUE;
  private boolean full;
  private boolean syncs = true;
  private long written;

  void cutPowerAfter(int steps) {
    stepsLeft = steps;
  }

  /** While it is full, a write gets half way and fails. */
  void setFull(boolean isFull) {
    full = isFull;
  }

  /** Makes a disk that only says that it has synced. */
  void ignoreSyncs() {
    syncs = false;
  }

  long written() {
    return written;
  }

  /** What is found on it when the power is back. */
  TornDisk afterPowerCut(RandomGenerator random) {
    TornDisk image = new TornDisk();
    image.freed = freed;
    files.forEach(
        (name, file) -> {
          if (file.named || random.nextBoolean()) {
            image.files.put(name, tear(file.copy(), random));
          }
        });
    return image;
  }

  @Override
  public boolean exists(String name) {
    return files.containsKey(name);
  }

  @Override
  public InputStream read(String name) {
    return new ByteArrayInputStream(files.get(name).bytes, 0, files.get(name).length);
  }

  @Override
  public Appender open(String name, long length) {
    step();
    File file = files.computeIfAbsent(name, unused -> new File());
    file.length = (int) length;
    file.synced = Math.min(file.synced, file.length);
    step();
    file.synced = syncs ? file.length : file.synced;
    return new Appender() {
      @Override
      public void append(ByteBuffer bytes) throws IOException {
        step();
        int count = full ? bytes.remaining() / 2 : bytes.remaining();
        if (file.length + count > file.bytes.length) {
          file.bytes = Arrays.copyOf(file.bytes, 2 * (file.length + count));
        }
        bytes.get(file.bytes, file.length, count);
        file.length += count;
        written += count;
        if (full) {
          throw new IOException("No space left on device");
        }
      }

      @Override
      public void sync() {
        step();
        file.synced = syncs ? file.length : file.synced;
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public void rename(String from, String to) {
    step();
    File old = files.put(to, files.remove(from));
    freed = old == null ? freed : old.bytes;
    files.get(to).named = true;
    step();
  }

  @Override
  public void delete(String name) {
    step();
    files.remove(name);
  }

  private void step() {
    if (stepsLeft-- <= 0) {
      throw new PowerCut();
    }
  }

  private File tear(File file, RandomGenerator random) {
    double lossRate = random.nextBoolean() ? 0.05 : 0.5;
    for (int at = file.synced / SECTOR_BYTES * SECTOR_BYTES;
        file.synced < file.length && at < file.length;
        at += SECTOR_BYTES) {
      if (random.nextDouble() < lossRate) {
        byte[] sector = new byte[SECTOR_BYTES];
        if (random.nextBoolean() && at + SECTOR_BYTES <= freed.length) {
          System.arraycopy(freed, at, sector, 0, SECTOR_BYTES);
        } else if (random.nextBoolean()) {
          random.nextBytes(sector);
        }
        System.arraycopy(sector, 0, file.bytes, at, Math.min(SECTOR_BYTES, file.length - at));
      }
    }
    file.length =
        random.nextInt(3) == 0 ? random.nextInt(file.synced, file.length + 1) : file.length;
    file.synced = file.length;
    file.named = true;
    return file;
  }
}

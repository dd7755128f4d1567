package io.freshcast.station.store;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What reading a log found. Each commit is synced before the next is begun, so only the last can be
 * torn, and that one was never acknowledged. A fault anywhere before it is damage.
 *
 * <p>An empty commit is a <i>seal</i>. One ends the snapshot with which every log begins, and one
 * is written at a clean stop, so that a fault in the commit before it is known for damage too.
 *
 * @param length where the last whole commit ends
 * @param snapshotBytes where the first seal ends, or 0 if there is none
 */
record LogScan(long fileId, long length, long snapshotBytes, @Nullable String damage) {
  /** Hands over every row that can be trusted, oldest first. */
  static LogScan of(InputStream in, Consumer<Row> rows) throws IOException {
    Long fileId = null;
    long length = 0;
    long snapshotBytes = 0;
    String damage = null;
    List<Row> salvaged = new ArrayList<>();
    for (long offset = 0; ; ) {
      byte[] block = in.readNBytes(Commit.BLOCK_BYTES);
      if (block.length == 0) {
        break;
      }
      Commit commit = Commit.decode(block, in, fileId, offset);
      if (commit == null) {
        offset += Commit.BLOCK_BYTES;
        continue;
      }
      damage = offset > length ? "part of it fails its checksum" : damage;
      fileId = commit.fileId();
      offset += commit.bytes();
      salvaged.addAll(commit.rows());
      if (commit.whole()) {
        salvaged.forEach(rows);
        salvaged.clear();
        length = offset;
        snapshotBytes = snapshotBytes == 0 && commit.rows().isEmpty() ? offset : snapshotBytes;
      }
    }
    if (snapshotBytes == 0) {
      damage = "it was cut short, or is not a store";
    }
    if (damage != null) {
      salvaged.forEach(rows);
    }
    return new LogScan(requireNonNullElse(fileId, 0L), length, snapshotBytes, damage);
  }
}

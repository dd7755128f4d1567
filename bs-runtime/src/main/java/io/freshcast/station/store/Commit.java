package io.freshcast.station.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Rows that are written and synced together, in store format 2. A commit is padded to whole blocks,
 * so that writing one never touches a block that holds another.
 *
 * <pre>
 * commit  "Fcst" | format u32 | file id i64 | bytes of rows u32 | checksum u32 | rows | zeros
 * row     length u32 | checksum u32 | table u8 | removed u8 | key length u16 | key | value
 * </pre>
 *
 * <p>The checksums are CRC-32C. Each also covers the file's random id and the commit's offset, so a
 * block that is left over from another file or place never passes.
 *
 * @param rows those that pass their checksums
 * @param bytes its length in the file
 * @param whole whether they all did
 */
record Commit(long fileId, List<Row> rows, int bytes, boolean whole) {
  static final int FORMAT = 2;
  static final int BLOCK_BYTES = 4096;

  private static final int MAGIC = 0x46637374;
  private static final int HEADER_BYTES = 24;
  private static final int ROW_HEADER_BYTES = 8;
  private static final List<Row.Table> TABLES = List.of(Row.Table.values());

  /** A commit takes no more rows once it is this long, which bounds the memory that it needs. */
  private static final int FULL_BYTES = 1 << 20;

  /** Takes as many rows as make a commit. */
  static ByteBuffer encode(Iterator<Row> rows, long fileId, long offset) {
    List<byte[]> bodies = new ArrayList<>();
    int length = 0;
    while (rows.hasNext() && length < FULL_BYTES) {
      byte[] body = body(rows.next());
      bodies.add(body);
      length += ROW_HEADER_BYTES + body.length;
    }
    ByteBuffer out = ByteBuffer.allocate(padded(length));
    out.putInt(MAGIC).putInt(FORMAT).putLong(fileId).putInt(length);
    out.putInt(checksum(out.slice(0, out.position()), fileId, offset));
    for (byte[] body : bodies) {
      out.putInt(body.length).putInt(checksum(ByteBuffer.wrap(body), fileId, offset)).put(body);
    }
    return out.clear();
  }

  /**
   * Reads the commit that begins with {@code block} and goes on in {@code rest}, or returns null
   * and reads nothing if none begins there.
   *
   * @param ownId the file's id, if that is known
   */
  static @Nullable Commit decode(byte[] block, InputStream rest, @Nullable Long ownId, long offset)
      throws IOException {
    ByteBuffer header = ByteBuffer.wrap(Arrays.copyOf(block, HEADER_BYTES));
    int magic = header.getInt();
    int format = header.getInt();
    long fileId = header.getLong();
    int length = header.getInt();
    int expected = checksum(header.slice(0, header.position()), fileId, offset);
    if (magic != MAGIC || header.getInt() != expected || (ownId != null && ownId != fileId)) {
      return null;
    } else if (format != FORMAT) {
      throw new IOException(
          "the store is in format %d, from a newer Freshcast; this one reads format %d"
              .formatted(format, FORMAT));
    }
    byte[] bytes = Arrays.copyOf(block, padded(length));
    int read = block.length + rest.readNBytes(bytes, block.length, bytes.length - block.length);
    ByteBuffer in = ByteBuffer.wrap(bytes, HEADER_BYTES, length);
    List<Row> rows = new ArrayList<>();
    boolean whole = read == bytes.length;
    while (in.hasRemaining()) {
      Row row = nextRow(in, fileId, offset);
      if (row != null) {
        rows.add(row);
      }
      whole &= row != null;
    }
    return new Commit(fileId, rows, bytes.length, whole);
  }

  /** Reads a row, or moves on by one byte, so that a bad length costs no more than its own row. */
  private static @Nullable Row nextRow(ByteBuffer in, long fileId, long offset) {
    int at = in.position();
    int length = in.remaining() < ROW_HEADER_BYTES ? 0 : in.getInt(at);
    if (length < Integer.BYTES
        || length > in.remaining() - ROW_HEADER_BYTES
        || Byte.toUnsignedInt(in.get(at + ROW_HEADER_BYTES)) >= TABLES.size()
        || in.getInt(at + Integer.BYTES)
            != checksum(in.slice(at + ROW_HEADER_BYTES, length), fileId, offset)) {
      in.position(at + 1);
      return null;
    }
    Row.Table table = TABLES.get(in.position(at + ROW_HEADER_BYTES).get());
    boolean removed = in.get() != 0;
    byte[] key = new byte[in.getChar()];
    byte[] value = new byte[length - Integer.BYTES - key.length];
    in.get(key).get(value);
    return new Row(table, new String(key, UTF_8), removed ? null : value);
  }

  private static byte[] body(Row row) {
    byte[] key = row.key().getBytes(UTF_8);
    byte[] value = requireNonNullElse(row.value(), new byte[0]);
    return ByteBuffer.allocate(Integer.BYTES + key.length + value.length)
        .put((byte) TABLES.indexOf(row.table()))
        .put((byte) (row.value() == null ? 1 : 0))
        .putShort((short) key.length)
        .put(key)
        .put(value)
        .array();
  }

  private static int padded(int rowBytes) {
    return (HEADER_BYTES + rowBytes + BLOCK_BYTES - 1) / BLOCK_BYTES * BLOCK_BYTES;
  }

  private static int checksum(ByteBuffer bytes, long fileId, long offset) {
    CRC32C sum = new CRC32C();
    sum.update(ByteBuffer.allocate(2 * Long.BYTES).putLong(fileId).putLong(offset).array());
    sum.update(bytes);
    return (int) sum.getValue();
  }
}

package io.freshcast.platform;

import static java.util.Objects.requireNonNull;

import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;

/**
 * Writes that have reached the disk when they return. One that fails gives back the space that it
 * took, since a full disk is the likeliest cause and others need that space.
 */
public final class DurableFile {
  private static final int BUFFER_BYTES = 32 << 10;

  /** What is to be written. It need not be in memory all at once. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  private DurableFile() {}

  public static void replace(Path file, byte[] content) throws IOException {
    replace(file, out -> out.write(content));
  }

  /**
   * After a power cut the file has either its old content or the new. Only its owner can read it.
   */
  public static void replace(Path file, Content content) throws IOException {
    Path scratch = scratchOf(file);
    Files.deleteIfExists(scratch);
    Files.createFile(
        scratch,
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    try {
      append(scratch, content);
      Files.move(scratch, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(scratch);
    }
    try (FileChannel folder = FileChannel.open(requireNonNull(file.toAbsolutePath().getParent()))) {
      folder.force(true);
    }
  }

  /** Removes what a {@link #replace} left behind when its program was killed. */
  public static void removeScratch(Path file) throws IOException {
    Files.deleteIfExists(scratchOf(file));
  }

  /** Adds to a file that exists. */
  public static void append(Path file, Content more) throws IOException {
    long length = Files.size(file);
    // A FileChannel would be closed by an interrupt, and could then not be cut back.
    try (FileOutputStream end = new FileOutputStream(file.toFile(), /* append= */ true)) {
      OutputStream out = new BufferedOutputStream(end, BUFFER_BYTES);
      more.writeTo(out);
      out.flush();
      end.getFD().sync();
    } catch (IOException e) {
      try (RandomAccessFile whole = new RandomAccessFile(file.toFile(), "rw")) {
        whole.setLength(length);
      } catch (IOException another) {
        e.addSuppressed(another);
      }
      throw e;
    }
  }

  private static Path scratchOf(Path file) {
    return file.resolveSibling(file.getFileName() + ".new");
  }
}

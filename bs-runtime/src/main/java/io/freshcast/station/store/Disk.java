package io.freshcast.station.store;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** The files of the state folder. What was not synced may be lost in any part, and any order. */
public interface Disk {
  /** A file that is open for appending. */
  interface Appender extends Closeable {
    void append(ByteBuffer bytes) throws IOException;

    void sync() throws IOException;
  }

  boolean exists(String name);

  InputStream read(String name) throws IOException;

  /** Makes a file if there is none, and cuts it to a length for good. */
  Appender open(String name, long length) throws IOException;

  /** Is atomic, replaces {@code to}, and lasts once it returns. */
  void rename(String from, String to) throws IOException;

  void delete(String name) throws IOException;
}

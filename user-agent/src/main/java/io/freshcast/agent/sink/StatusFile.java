package io.freshcast.agent.sink;

import io.freshcast.agent.core.Delivery;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** Keeps the agent's status in a file, which is replaced atomically, beside another sink's work. */
public final class StatusFile implements Sink {
  private final Path file;
  private final Path scratch;
  private final Sink values;

  /** The status vouches for what {@code values} has been given. */
  public StatusFile(Path file, Sink values) throws IOException {
    this.file = file;
    this.values = values;
    scratch = file.resolveSibling("." + file.getFileName() + ".new");
    if (Files.isDirectory(file)) {
      throw new FileSystemException(file.toString(), null, "it is a folder");
    }
    Files.createDirectories(file.toAbsolutePath().getParent());
    onStatus(LinkStatus.NEW);
  }

  @Override
  public void accept(Delivery delivery) throws IOException, InterruptedException {
    values.accept(delivery);
  }

  @Override
  public void restore(Delivery delivery) throws IOException {
    values.restore(delivery);
  }

  @Override
  public void onStatus(LinkStatus status) throws IOException {
    try {
      Files.move(
          Files.writeString(scratch, status.json() + "\n"), file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      Files.deleteIfExists(scratch);
      throw e;
    }
  }

  @Override
  public void upkeep() throws IOException {
    values.upkeep();
  }

  @Override
  public void close() {
    values.close();
  }
}

package io.freshcast.platform;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DurableFileTest {
  private static final DurableFile.Content TOO_MUCH =
      out -> {
        out.write(new byte[1 << 20]);
        throw new IOException("No space left on device");
      };

  @TempDir Path folder;

  @Test
  void aWriteThatFailsLeavesTheFolderAsItWas() throws IOException {
    Path file = Files.writeString(folder.resolve("file"), "old");
    assertThatThrownBy(() -> DurableFile.replace(file, TOO_MUCH)).hasMessageContaining("No space");
    assertThatThrownBy(() -> DurableFile.append(file, TOO_MUCH)).hasMessageContaining("No space");
    assertThat(folder.toFile().list()).containsExactly("file");
    assertThat(file).hasContent("old");
  }

  @Test
  void nothingIsAppendedToAFileThatHasGone() {
    Path file = folder.resolve("file");
    assertThatThrownBy(() -> DurableFile.append(file, out -> out.write(1)))
        .isInstanceOf(IOException.class);
    assertThat(file).doesNotExist();
  }
}

package io.freshcast.agent.sink;

import static org.assertj.core.api.Assertions.assertThat;

import io.freshcast.agent.core.Delivery;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LateLifetimeTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itReachesTheIndexAndIsNoChangeOfTheFolder(boolean isHandled) throws IOException {
    List<String> changes = new ArrayList<>();
    Folder sink =
        new Folder(
            folder,
            "u",
            new Folder.Listener() {
              @Override
              public void beforeChange(String topic, boolean restores) {
                changes.add(topic);
              }
            });
    Delivery value = new Delivery("t", 1, new byte[1], 1);
    sink.accept(value);
    if (isHandled) {
      sink.restore(value.expiring(true));
    } else {
      sink.accept(value.expiring(true).asAmendment());
    }
    assertThat(changes).containsExactly("t");
    assertThat(new Folder(folder, "u").written()).isEmpty();
    assertThat(folder.resolve("t")).doesNotExist();
  }
}

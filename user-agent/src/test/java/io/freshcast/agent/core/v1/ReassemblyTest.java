package io.freshcast.agent.core.v1;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.freshcast.protocol.Rejected;
import io.freshcast.protocol.v1.Frame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ReassemblyTest {
  private static final long STALE = 100;

  @Property(seed = "1")
  void piecesInAnyOrderNeverMixTwoVersions(
      @ForAll @IntRange(min = 1, max = 5000) int size,
      @ForAll @IntRange(min = 256, max = 1200) int stride,
      @ForAll long seed) {
    Random random = new Random(seed);
    byte[][] values = new byte[3][size];
    List<Frame.Fragment> fragments = new ArrayList<>();
    for (int version = 1; version <= values.length; version++) {
      random.nextBytes(values[version - 1]);
      for (int index = 0; index < Frame.Fragment.count(size, stride); index++) {
        fragments.addAll(
            Collections.nCopies(
                1 + random.nextInt(2), fragment(version, values[version - 1], stride, index)));
      }
    }
    Collections.shuffle(fragments, random);
    Reassembly reassembly = new Reassembly(STALE);
    Set<Long> completed = new HashSet<>();
    for (Frame.Fragment fragment : fragments) {
      try {
        byte[] whole = reassembly.add("t", fragment, 0);
        if (whole != null) {
          assertThat(whole).isEqualTo(values[(int) fragment.version() - 1]);
          completed.add(fragment.version());
        }
      } catch (Rejected older) {
        assertThat(fragment.version()).isLessThan(3);
      }
    }
    assertThat(completed).contains(3L);
  }

  @Test
  void memoryIsLimitedUntilAStalledValueGivesWay() throws Rejected {
    Reassembly reassembly = new Reassembly(STALE);
    Frame.Fragment first = fragment(1, new byte[1 << 20], 1000, 0);
    for (int topic = 0; topic < Reassembly.MAX_BYTES >> 20; topic++) {
      reassembly.add("t" + topic, first, 0);
    }
    assertThatThrownBy(() -> reassembly.add("more", first, STALE)).hasMessage("BUSY");
    assertThat(reassembly.add("more", first, STALE + 1)).isNull();
  }

  private static Frame.Fragment fragment(long version, byte[] value, int stride, int index) {
    return new Frame.Fragment(
        0,
        version,
        value.length,
        stride,
        index,
        Arrays.copyOfRange(value, index * stride, Math.min(value.length, (index + 1) * stride)));
  }
}

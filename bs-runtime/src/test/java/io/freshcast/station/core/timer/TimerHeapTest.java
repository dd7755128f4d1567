package io.freshcast.station.core.timer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TimerHeapTest {
  private static final class Item extends TimerHeap.Entry {}

  @Property(seed = "1", tries = 200)
  void theFirstIsAlwaysTheEarliest(@ForAll long seed) {
    Random random = new Random(seed);
    List<Item> items = Stream.generate(Item::new).limit(60).toList();
    Map<Item, Long> expected = new HashMap<>();
    TimerHeap<Item> agenda = new TimerHeap<>();
    for (int step = 0; step < 500; step++) {
      Item item =
          random.nextInt(4) == 0 && !agenda.isEmpty()
              ? agenda.first()
              : items.get(random.nextInt(items.size()));
      if (random.nextInt(3) == 0) {
        agenda.cancel(item);
        expected.remove(item);
      } else {
        expected.put(item, random.nextLong(100));
        agenda.set(item, expected.get(item));
      }
      assertThat(agenda.nextNs())
          .isEqualTo(expected.values().stream().min(Long::compare).orElse(TimerHeap.NEVER));
      assertThat(agenda.isEmpty() || expected.get(agenda.first()) == agenda.nextNs()).isTrue();
    }
  }
}

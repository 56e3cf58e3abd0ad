package io.protoweave.internal.objects.overlay;

import static io.protoweave.internal.objects.overlay.PlainStandIns.localize;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Counts how often overlays touch keys and elements, which tells linear from quadratic. */
class OverlayCostTest {
  private static final int SIZE = 2_000;
  private long steps;

  private final class Key {
    final int id;

    Key(int id) {
      this.id = id;
    }

    @Override
    public boolean equals(Object other) {
      steps++;
      return other instanceof Key key && key.id == id;
    }

    @Override
    public int hashCode() {
      steps++;
      return id;
    }
  }

  @Test
  void editingAMapWhileAskingItsSizeIsLinear() {
    Map<Key, List<Integer>> original = new HashMap<>();
    IntStream.range(0, SIZE).forEach(i -> original.put(new Key(i), new ArrayList<>()));
    Map<Key, List<Integer>> view = localize(original, 2);
    for (int i = 0; i < SIZE; i++) {
      view.get(new Key(i)).add(i);
      view.put(new Key(-1 - i), List.of());
      assertThat(view.size()).isEqualTo(SIZE + i + 1);
    }
    assertThat(view.values().stream().mapToInt(List::size).sum()).isEqualTo(SIZE);
    assertThat(steps).isLessThan(100L * SIZE);
  }

  @Test
  void drainingASetIsLinear() {
    Set<Key> original = new HashSet<>();
    IntStream.range(0, SIZE).forEach(i -> original.add(new Key(i)));
    Set<Key> view = localize(original, 1);
    for (Key key : view) {
      assertThat(view.size() > 0 && view.remove(key)).isTrue();
    }
    assertThat(view.isEmpty()).isTrue();
    assertThat(steps).isLessThan(100L * SIZE);
  }

  @Test
  @SuppressWarnings("serial")
  void indexingAnEditedListIsLinearWhileTheOriginalGrows() {
    List<Integer> original =
        new ArrayList<>(IntStream.range(0, SIZE).boxed().toList()) {
          @Override
          public Integer get(int index) {
            steps++;
            return super.get(index);
          }

          @Override
          public Object[] toArray() {
            steps += size();
            return super.toArray();
          }
        };
    List<Integer> view = localize(original, 1);
    view.removeIf(element -> element % 2 == 1);
    for (int i = 0; i < SIZE / 2; i++) {
      original.add(SIZE + i);
      assertThat(view.get(i)).isEqualTo(2 * i);
    }
    assertThat(view.size()).isEqualTo(SIZE);
    assertThat(steps).isLessThan(100L * SIZE);
  }
}

package io.protoweave.internal.objects.overlay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.MapMaker;
import com.google.common.collect.Multimap;
import com.google.common.collect.Multiset;
import io.protoweave.internal.objects.copy.ShallowCopier;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The copies that stand in for Guava's containers where no overlay can. */
class GuavaStorageTest {
  @BeforeAll
  static void installLookup() {
    PlainStandIns.localize(List.of(), 1);
  }

  @SuppressWarnings("unchecked")
  private static <T> T copy(T original) {
    return (T) ShallowCopier.content(original, ShallowCopier::fields);
  }

  @Test
  void aMultisetGetsItsOwnCounts() {
    Multiset<String> original = HashMultiset.create(List.of("a"));
    Multiset<String> copy = copy(original);
    copy.add("a");

    assertThat(List.of(original.count("a"), copy.count("a"))).containsExactly(1, 2);
  }

  @Test
  void aMultimapGetsItsOwnListsAndSharesItsValues() {
    List<Integer> value = new ArrayList<>();
    Multimap<String, List<Integer>> original = ArrayListMultimap.create();
    original.put("a", value);
    Multimap<String, List<Integer>> copy = copy(original);
    copy.put("a", List.of(1));

    assertThat(original.get("a")).hasSize(1);
    assertThat(copy.get("a")).hasSize(2).first().isSameAs(value);
  }

  @Test
  void aMapWithWeakEntriesIsRefused() {
    Map<String, String> original = new MapMaker().weakKeys().makeMap();
    original.put("a", "b");

    assertThatThrownBy(() -> copy(original)).hasMessageContaining("weak or soft references");
  }
}

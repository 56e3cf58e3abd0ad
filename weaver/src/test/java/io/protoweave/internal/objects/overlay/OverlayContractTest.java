package io.protoweave.internal.objects.overlay;

import static com.google.common.collect.testing.features.CollectionFeature.ALLOWS_NULL_VALUES;
import static com.google.common.collect.testing.features.CollectionFeature.KNOWN_ORDER;
import static com.google.common.collect.testing.features.CollectionFeature.SERIALIZABLE;
import static com.google.common.collect.testing.features.CollectionFeature.SUPPORTS_ITERATOR_REMOVE;
import static com.google.common.collect.testing.features.CollectionSize.ANY;
import static com.google.common.collect.testing.features.CollectionSize.SEVERAL;
import static io.protoweave.internal.objects.overlay.PlainStandIns.localize;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.testing.ListTestSuiteBuilder;
import com.google.common.collect.testing.MapTestSuiteBuilder;
import com.google.common.collect.testing.SetTestSuiteBuilder;
import com.google.common.collect.testing.TestStringListGenerator;
import com.google.common.collect.testing.TestStringMapGenerator;
import com.google.common.collect.testing.TestStringSetGenerator;
import com.google.common.collect.testing.features.Feature;
import com.google.common.collect.testing.features.ListFeature;
import com.google.common.collect.testing.features.MapFeature;
import com.google.common.collect.testing.features.SetFeature;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import junit.framework.TestResult;
import junit.framework.TestSuite;
import org.junit.jupiter.api.Test;

/**
 * Runs guava-testlib's suites. Each container is part the original's and part the overlay's, and
 * hides an element of the original that it has removed.
 */
class OverlayContractTest {
  @Test
  void lists() {
    passes(lists(ArrayList::new, 1, ANY));
    passes(lists(CopyOnWriteArrayList::new, 2, SEVERAL));
  }

  @Test
  void sets() {
    passes(sets(LinkedHashSet::new, 1, ANY, KNOWN_ORDER, ALLOWS_NULL_VALUES));
    passes(sets(TreeSet::new, 2, SEVERAL));
    passes(sets(ConcurrentHashMap::newKeySet, 1, SEVERAL));
  }

  @Test
  void maps() {
    passes(
        maps(
            LinkedHashMap::new,
            1,
            ANY,
            KNOWN_ORDER,
            MapFeature.ALLOWS_NULL_KEYS,
            MapFeature.ALLOWS_NULL_VALUES,
            MapFeature.ALLOWS_ANY_NULL_QUERIES));
    passes(maps(TreeMap::new, 2, SEVERAL, SERIALIZABLE, MapFeature.ALLOWS_NULL_VALUES));
    passes(maps(ConcurrentHashMap::new, 1, SEVERAL));
  }

  private static TestSuite lists(Supplier<List<String>> kind, int depth, Feature<?>... features) {
    return ListTestSuiteBuilder.using(
            new TestStringListGenerator() {
              @Override
              protected List<String> create(String[] elements) {
                return overlay(kind.get(), depth, elements);
              }
            })
        .named("list")
        .withFeatures(ListFeature.GENERAL_PURPOSE, ALLOWS_NULL_VALUES)
        .withFeatures(features)
        .createTestSuite();
  }

  private static TestSuite sets(Supplier<Set<String>> kind, int depth, Feature<?>... features) {
    return SetTestSuiteBuilder.using(
            new TestStringSetGenerator() {
              @Override
              protected Set<String> create(String[] elements) {
                return overlay(kind.get(), depth, elements);
              }
            })
        .named("set")
        .withFeatures(SetFeature.GENERAL_PURPOSE, SERIALIZABLE)
        .withFeatures(features)
        .createTestSuite();
  }

  private static TestSuite maps(
      Supplier<Map<String, String>> kind, int depth, Feature<?>... features) {
    return MapTestSuiteBuilder.using(
            new TestStringMapGenerator() {
              @Override
              protected Map<String, String> create(Map.Entry<String, String>[] entries) {
                Map<String, String> original = kind.get();
                original.put("hidden", "");
                Map<String, String> view = localize(original, depth);
                view.remove("hidden");
                fill(original, view, entries, (map, it) -> map.put(it.getKey(), it.getValue()));
                return view;
              }
            })
        .named("map")
        .withFeatures(MapFeature.GENERAL_PURPOSE, SUPPORTS_ITERATOR_REMOVE)
        .withFeatures(features)
        .createTestSuite();
  }

  private static <C extends Collection<String>> C overlay(C original, int depth, String[] items) {
    original.add("hidden");
    C view = localize(original, depth);
    view.remove("hidden");
    fill(original, view, items, Collection::add);
    return view;
  }

  private static <C, E> void fill(C original, C view, E[] items, BiConsumer<C, E> add) {
    for (int i = 0; i < items.length; i++) {
      add.accept(i < (items.length + 1) / 2 ? original : view, items[i]);
    }
  }

  private static void passes(TestSuite suite) {
    TestResult result = new TestResult();
    suite.run(result);
    List<String> problems = new ArrayList<>();
    Collections.list(result.failures()).forEach(failure -> problems.add(failure.toString()));
    Collections.list(result.errors()).forEach(error -> problems.add(error.trace()));
    assertThat(problems).isEmpty();
    assertThat(result.runCount()).isGreaterThan(100);
  }
}

package com.acme.model;

import static io.protoweave.Delegation.localize;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Serial;
import com.acme.support.Threads;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LocalizeIT {
  static class Part implements Delegating, Serializable {
    private static final long serialVersionUID = 1L;
    private int size = 1;
    private String colour = "red";
    private Plan plan;
  }

  static class Plan implements Delegating, Serializable {
    private static final long serialVersionUID = 1L;
    final Map<String, Integer> prices = new HashMap<>(Map.of("tea", 1, "cake", 2));
    final Set<String> tags = new TreeSet<>(Set.of("b", "d"));
    final Map<String, List<Part>> nested = new HashMap<>();
    final ArrayList<String> concrete = new ArrayList<>(List.of("x"));
    final int[] numbers = {1};
    private List<String> steps = new ArrayList<>(List.of("a", "b", "c"));
    private Map<String, Integer> late;
    private Part part = new Part();
  }

  private final Plan original = new Plan();

  @Test
  void aMapKeepsItsWritesAndRemovalsAndFollowsTheRest() {
    Plan copy = localize(original);
    copy.prices.put("tea", 5);
    copy.prices.remove("cake");
    original.prices.putAll(Map.of("tea", 7, "cake", 8, "jam", 9));
    assertThat(copy.prices).isEqualTo(Map.of("tea", 5, "jam", 9));
    assertThat(original.prices).isEqualTo(Map.of("tea", 7, "cake", 8, "jam", 9));
    copy.prices.replaceAll((key, value) -> value + 1);
    copy.prices.keySet().removeIf("tea"::equals);
    assertThat(copy.prices).isEqualTo(Map.of("jam", 10));
    assertThat(original.prices).hasSize(3);
  }

  @Test
  void aListKeepsItsEditsWithTheirElementsWhileTheOriginalChanges() {
    Plan copy = localize(original);
    copy.steps.add("d");
    copy.steps.remove("b");
    copy.steps.set(1, "C");
    assertThat(original.steps).containsExactly("a", "b", "c");
    original.steps.set(0, "A");
    original.steps.add(0, "first");
    original.steps.add("last");
    assertThat(copy.steps).containsExactly("first", "A", "C", "last", "d");
    original.steps.clear();
    assertThat(copy.steps).containsExactly("C", "d");
  }

  @Test
  void aWriteToAPlaceCoversWhatTheOriginalPutsThereLater() {
    original.steps = new ArrayList<>(List.of("0", "0", "0"));
    Plan copy = localize(original);
    copy.steps.set(1, "own");
    original.steps.set(0, "9");
    assertThat(copy.steps).containsExactly("9", "own", "0");
    original.steps.set(1, "8");
    assertThat(copy.steps).containsExactly("9", "own", "0");
  }

  @Test
  void aSetKeepsTheOriginalsOrder() {
    Plan copy = localize(original);
    copy.tags.add("a");
    copy.tags.remove("d");
    original.tags.add("c");
    assertThat(copy.tags).containsExactly("a", "b", "c");
    assertThat(original.tags).containsExactly("b", "c", "d");
  }

  @Test
  void delegatingValuesAtAnyDepthAreDerivedAndCyclesLeadBackToTheCopy() {
    original.part.plan = original;
    original.nested.put("parts", new ArrayList<>(List.of(original.part)));
    Plan copy = localize(original);
    copy.nested.get("parts").get(0).size = 5;
    original.part.colour = "blue";
    assertThat(copy.part.size).isEqualTo(5);
    assertThat(copy.part.colour).isEqualTo("blue");
    assertThat(original.part.size).isEqualTo(1);
    assertThat(copy.part.plan).isSameAs(copy);
  }

  @Test
  void aValueThatTheOriginalGetsLaterIsCopyOnWriteToo() {
    Plan copy = localize(original);
    original.late = new HashMap<>(Map.of("a", 1));
    copy.late.put("b", 2);
    assertThat(original.late).isEqualTo(Map.of("a", 1));
    assertThat(copy.late).isEqualTo(Map.of("a", 1, "b", 2));
  }

  @Test
  void aReplacedValueIsFollowedUnlessTheCopyHasWrittenToIt() {
    original.nested.put("parts", List.of(new Part()));
    Plan copy = localize(original);
    assertThat(copy.steps).hasSize(3);
    copy.part.size = 2;
    copy.nested.get("parts").get(0).size = 3;
    original.steps = List.of("new");
    original.part = new Part();
    original.nested.clear();
    assertThat(copy.steps).containsExactly("new");
    assertThat(copy.part.size).isEqualTo(2);
    assertThat(copy.nested.get("parts").get(0).size).isEqualTo(3);
    Delegation.drop(copy, "part");
    assertThat(copy.part.size).isEqualTo(1);
  }

  @Test
  void whatNoViewCanStandForIsCopied() {
    Plan copy = localize(original);
    copy.concrete.add("y");
    copy.numbers[0] = 2;
    assertThat(original.concrete).containsExactly("x");
    assertThat(original.numbers).containsExactly(1);
  }

  @Test
  void copiesAndStreamsHoldPlainContainers() throws Exception {
    Plan copy = localize(original);
    copy.steps.add("d");
    copy.prices.put("jam", 3);
    for (Plan alone : List.of(Serial.roundTrip(copy), Instances.deepCopy(copy))) {
      original.steps.set(0, "changed");
      assertThat(alone.steps).isInstanceOf(ArrayList.class).containsExactly("a", "b", "c", "d");
      assertThat(alone.prices).isInstanceOf(HashMap.class).hasSize(3);
      assertThat(alone.tags).containsExactly("b", "d");
    }
  }

  @Test
  void aChainTenThousandDeepDoesNotOverflow() {
    Plan last = localize(original);
    last.steps.add("d");
    last.prices.put("jam", 3);
    for (int i = 0; i < 10_000; i++) {
      last = localize(last);
    }
    original.prices.put("tea", 4);
    original.part.size = 6;
    assertThat(new ArrayList<>(last.steps)).containsExactly("a", "b", "c", "d");
    assertThat(new HashMap<>(last.prices)).isEqualTo(Map.of("tea", 4, "cake", 2, "jam", 3));
    assertThat(last.tags.contains("b")).isTrue();
    assertThat(last.part.size).isEqualTo(6);
  }

  @Test
  void randomEditsAgreeWithPlainContainersAndNeverReachTheOriginal() {
    for (int seed = 0; seed < 50; seed++) {
      Random random = new Random(seed);
      Plan copy = seed % 2 == 0 ? localize(original) : localize(localize(original));
      Plan plain = new Plan();
      for (int step = 0; step < 60; step++) {
        long choice = random.nextLong();
        edit(copy, new Random(choice));
        edit(plain, new Random(choice));
        assertThat(copy.steps).as("seed %d", seed).isEqualTo(plain.steps);
        assertThat(copy.prices).as("seed %d", seed).isEqualTo(plain.prices);
        assertThat(copy.tags).as("seed %d", seed).containsExactlyElementsOf(plain.tags);
      }
    }
    assertThat(original)
        .usingRecursiveComparison()
        .ignoringFieldsMatchingRegexes(".*protoweave.*")
        .isEqualTo(new Plan());
  }

  private static void edit(Plan plan, Random random) {
    String word = List.of("a", "b", "tea", "cake", "z").get(random.nextInt(5));
    int size = plan.steps.size();
    switch (random.nextInt(size == 0 ? 6 : 9)) {
      case 0, 1 -> plan.steps.add(random.nextInt(size + 1), word);
      case 2 -> plan.prices.merge(word, 1, Integer::sum);
      case 3 -> plan.prices.remove(word);
      case 4 -> plan.tags.add(word);
      case 5 -> plan.tags.remove(word);
      case 6 -> plan.steps.set(random.nextInt(size), word);
      case 7 -> plan.steps.removeIf(word::equals);
      default -> plan.steps.sort(null);
    }
  }

  @Test
  void randomChangesOfTheOriginalKeepTheCopysAppendsAndRemovals() {
    for (int seed = 0; seed < 50; seed++) {
      Random random = new Random(seed);
      Plan base = new Plan();
      Plan copy = localize(base);
      copy.steps.remove("b");
      copy.steps.add("own");
      for (int step = 0; step < 30; step++) {
        int index = random.nextInt(base.steps.size() + 1);
        if (random.nextBoolean() || index == base.steps.size()) {
          base.steps.add(index, "s" + step);
        } else {
          base.steps.remove(index);
        }
        List<String> expected = new ArrayList<>(base.steps);
        expected.remove("b");
        expected.add("own");
        assertThat(copy.steps).as("seed %d", seed).containsExactlyElementsOf(expected);
      }
    }
  }

  static class Resource implements Delegating, AutoCloseable {
    final byte[] key = {1};
    private int size = 1;

    @Override
    public void close() {}
  }

  static class Pool implements Delegating {
    final Set<Resource> all = new HashSet<>(Set.of(new Resource()));
    final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private Resource spare = new Resource();
  }

  @Test
  void theElementsOfASetAreLocalizedToo() {
    Pool pool = new Pool();
    Pool copy = localize(pool);
    Resource element = copy.all.iterator().next();
    element.size = 2;
    assertThat(pool.all.iterator().next().size).isEqualTo(1);
    assertThat(copy.all.add(element)).isFalse();
    assertThat(copy.all.remove(element)).isTrue();
    assertThat(List.of(copy.all.size(), pool.all.size())).containsExactly(0, 1);
  }

  @Test
  void aValueThatWasOnlyReadStillFollowsItsReplacement() {
    Pool pool = new Pool();
    Pool copy = localize(pool);
    assertThat(copy.spare.key).containsExactly(1);
    pool.spare = new Resource();
    pool.spare.size = 7;
    assertThat(copy.spare.size).isEqualTo(7);
  }

  @Test
  void compoundOperationsOfAMapLoseNoUpdate() throws Exception {
    Pool copy = localize(new Pool());
    Threads.race(
        4,
        () -> {
          IntStream.range(0, 20_000).forEach(any -> copy.counts.merge("hits", 1, Integer::sum));
          return null;
        });
    assertThat(copy.counts).isEqualTo(Map.of("hits", 80_000));
  }
}

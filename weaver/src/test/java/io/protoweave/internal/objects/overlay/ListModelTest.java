package io.protoweave.internal.objects.overlay;

import static io.protoweave.internal.objects.overlay.PlainStandIns.localize;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Vector;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Tests list overlays under random reads and writes of both the overlay and its original. */
class ListModelTest {
  private static final int SEEDS = Integer.getInteger("seeds", 40);

  private static final List<Supplier<List<Integer>>> KINDS =
      List.of(
          ArrayList::new,
          LinkedList::new,
          Vector::new,
          CopyOnWriteArrayList::new,
          () -> Collections.synchronizedList(new ArrayList<>()));

  /**
   * The rules, for distinct elements. Unlike an overlay, the model is told what the original does.
   * The original's elements are positive, and the copy's own are negative.
   */
  private static final class Model {
    /** The original's elements that the copy has not removed, and the elements it has added. */
    List<Integer> places = new ArrayList<>();

    final List<Integer> original = new ArrayList<>();
    final List<Integer> removed = new ArrayList<>();
    final Map<Integer, Integer> covers = new HashMap<>();
    boolean sorted;

    List<Integer> shown() {
      return places.stream().map(this::valueOf).toList();
    }

    Integer valueOf(Integer place) {
      return covers.getOrDefault(place, place);
    }

    void originalReplaces(int index, Integer element) {
      Integer old = original.set(index, element);
      Collections.replaceAll(places, old, element);
      if (covers.containsKey(old) && !removed.contains(old)) {
        covers.put(element, covers.get(old));
      }
      follow();
    }

    void follow() {
      places.removeIf(it -> it > 0 && !original.contains(it) && !covers.containsKey(it));
      List<Integer> live = original.stream().filter(it -> !removed.contains(it)).toList();
      if (sorted) {
        int end = places.size();
        while (end > 0 && !live.contains(places.get(end - 1))) {
          end--;
        }
        weave(places, live, end);
      } else {
        List<Integer> next = new ArrayList<>(live);
        weave(next, places, next.size());
        places = next;
      }
    }

    /** Puts each missing element before the one that follows it in {@code from}, or at an end. */
    private static void weave(List<Integer> into, List<Integer> from, int end) {
      int at = end;
      for (int i = from.size() - 1; i >= 0; i--) {
        if (into.contains(from.get(i))) {
          at = into.indexOf(from.get(i));
        } else {
          into.add(at, from.get(i));
        }
      }
    }
  }

  @Test
  void anOverlayAgreesWithTheModel() {
    for (int seed = 0; seed < SEEDS; seed++) {
      for (Supplier<List<Integer>> kind : KINDS) {
        Random random = new Random(seed);
        List<Integer> original = kind.get();
        List<Integer> view = localize(original, 1 + seed % 2);
        Model model = new Model();
        for (int step = 1; step < 50; step++) {
          if (random.nextBoolean()) {
            changeOriginal(original, model, step, random);
          } else {
            changeCopy(view, model, -step, random);
          }
          String where = original.getClass() + ", seed " + seed + ", step " + step;
          assertEquals(model.original, original, where);
          assertEquals(model.shown(), readEveryWay(view, random, where), where);
        }
      }
    }
  }

  private static void changeOriginal(
      List<Integer> list, Model model, Integer fresh, Random random) {
    int size = list.size();
    int index = random.nextInt(Math.max(size, 1));
    switch (size == 0 ? 0 : random.nextInt(8)) {
      case 0, 1 -> List.of(list, model.original).forEach(it -> it.add(fresh));
      case 2, 3 -> List.of(list, model.original).forEach(it -> it.add(index, fresh));
      case 4 -> List.of(list, model.original).forEach(it -> it.remove(index));
      case 5 -> List.of(list, model.original).forEach(it -> Collections.swap(it, index, size / 2));
      case 6 -> List.of(list, model.original).forEach(it -> it.sort(null));
      default -> {
        list.set(index, fresh);
        model.originalReplaces(index, fresh);
      }
    }
    model.follow();
  }

  private static void changeCopy(List<Integer> view, Model model, Integer fresh, Random random) {
    int size = model.places.size();
    int index = random.nextInt(Math.max(size, 1));
    switch (size == 0 ? 0 : random.nextInt(25) / 6) {
      case 0 -> List.of(view, model.places).forEach(it -> it.add(fresh));
      case 1 -> List.of(view, model.places).forEach(it -> it.add(index, fresh));
      case 2 -> {
        view.remove(index);
        model.removed.add(model.places.remove(index));
      }
      case 3 -> {
        view.set(index, fresh);
        model.covers.put(model.places.get(index), fresh);
      }
      default -> {
        view.sort(null);
        model.places.sort(Comparator.comparing(model::valueOf));
        model.sorted = true;
      }
    }
  }

  /** Which of two equal elements is which has no one answer, but all reads must give the same. */
  @Test
  void readsAgreeAfterManyUnseenChangesAmongEqualElements() {
    for (int seed = 0; seed < 3 * SEEDS; seed++) {
      for (Supplier<List<Integer>> kind : KINDS) {
        Random random = new Random(seed);
        List<Integer> original = kind.get();
        List<Integer> first = localize(original, 1);
        List<List<Integer>> lists = List.of(original, original, first, localize(first, 1));
        for (int step = 0; step < 60; step++) {
          edit(lists.get(random.nextInt(4)), random);
          if (random.nextInt(4) == 0) {
            String where = original.getClass() + ", seed " + seed + ", step " + step;
            readEveryWay(lists.get(2 + random.nextInt(2)), random, where);
          }
        }
      }
    }
  }

  @Test
  void readsAgreeInAListWithMorePlacesThanAReadChecks() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      List<Integer> original = KINDS.get(seed % KINDS.size()).get();
      IntStream.range(0, 240).forEach(original::add);
      List<Integer> first = localize(original, 1);
      first.removeIf(element -> element % 4 == 1);
      List<Integer> second = localize(first, 1);
      second.removeIf(element -> element % 4 == 2);
      for (int step = 0; step < 40; step++) {
        edit(List.of(original, original, original, first, second).get(random.nextInt(5)), random);
        readEveryWay(
            random.nextBoolean() ? first : second, random, "seed " + seed + ", step " + step);
      }
    }
  }

  @Test
  void manyRemovalsStayWithTheirElementsAndCoverWhatIsSetInTheirPlaces() {
    List<Integer> original = new ArrayList<>(IntStream.range(0, 100).boxed().toList());
    List<Integer> view = localize(original, 1);
    view.removeIf(element -> element < 96);

    original.set(90, -1);
    original.set(97, -2);
    assertEquals(List.of(96, -2, 98, 99), readEveryWay(view, new Random(0), "set"));
    Collections.swap(original, 80, 96);
    assertEquals(List.of(96, -2, 98, 99), readEveryWay(view, new Random(0), "swap"));
    Collections.reverse(original);
    assertEquals(List.of(99, 98, -2, 96), readEveryWay(view, new Random(0), "reverse"));
  }

  private static void edit(List<Integer> list, Random random) {
    int size = list.size();
    switch (size == 0 ? 0 : random.nextInt(7)) {
      case 0, 1 -> list.add(random.nextInt(4));
      case 2 -> list.add(random.nextInt(size), random.nextInt(4));
      case 3 -> list.remove(random.nextInt(size));
      case 4 -> Collections.swap(list, random.nextInt(size), random.nextInt(size));
      default -> list.set(random.nextInt(size), random.nextInt(4));
    }
  }

  /** Reads by index come first, in random order, since an iteration would refresh everything. */
  private static List<Integer> readEveryWay(List<Integer> view, Random random, String where) {
    Integer[] byIndex = new Integer[view.size()];
    int start = random.nextInt(byIndex.length + 1);
    for (int i = 0; i < byIndex.length; i++) {
      byIndex[(start + i) % byIndex.length] = view.get((start + i) % byIndex.length);
    }
    List<Integer> iterated = new ArrayList<>();
    view.iterator().forEachRemaining(iterated::add);
    assertEquals(iterated, List.of(byIndex), where);
    assertEquals(iterated, view.stream().toList(), where);
    assertEquals(iterated, List.of(view.toArray()), where);
    assertEquals(iterated.size(), view.size(), where);
    return iterated;
  }
}

package io.protoweave.internal.objects.overlay;

import static io.protoweave.internal.objects.overlay.PlainStandIns.localize;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/**
 * Compares two levels of overlays with a plain model, under random reads and writes of all three.
 */
class KeyedModelTest {
  private static final int SEEDS = Integer.getInteger("seeds", 15);
  private static final int KEYS = 8;
  private static final Comparator<Object> DOWN = Comparator.comparing(key -> -(Integer) key);

  /** The rules: a key that has been written or removed is the copy's own, and new keys go last. */
  private static final class Model {
    final Supplier<Map<Object, Object>> beneath;
    final Map<Object, Object> written = new LinkedHashMap<>();
    final Set<Object> displaced = new HashSet<>();
    final Comparator<Object> order;

    Model(Supplier<Map<Object, Object>> beneath, Comparator<Object> order) {
      this.beneath = beneath;
      this.order = order;
    }

    Map<Object, Object> shown() {
      Map<Object, Object> shown = order == null ? new LinkedHashMap<>() : new TreeMap<>(order);
      shown.putAll(beneath.get());
      shown.keySet().removeAll(displaced);
      shown.putAll(written);
      return shown;
    }

    void put(Object key, Object value) {
      if (!shown().containsKey(key)) {
        displaced.add(key);
      }
      written.put(key, value);
    }

    void remove(Object key) {
      if (shown().containsKey(key)) {
        written.remove(key);
        displaced.add(key);
      }
    }
  }

  @Test
  void mapsAgreeWithTheModel() {
    for (int seed = 0; seed < SEEDS; seed++) {
      checkMap(seed, new HashMap<>(), null);
      checkMap(seed, new LinkedHashMap<>(), null);
      checkMap(seed, new Hashtable<>(), null);
      checkMap(seed, new Properties(), null);
      checkMap(seed, new ConcurrentHashMap<>(), null);
      checkMap(seed, new TreeMap<>(DOWN), DOWN);
      checkMap(seed, new ConcurrentSkipListMap<>(DOWN), DOWN);
      checkMap(seed, Collections.synchronizedMap(new TreeMap<>(DOWN)), DOWN);
      checkMap(seed, Collections.checkedMap(new HashMap<>(), Object.class, Object.class), null);
    }
  }

  @Test
  void setsAgreeWithTheModel() {
    for (int seed = 0; seed < SEEDS; seed++) {
      checkSet(seed, new HashSet<>(), null);
      checkSet(seed, new LinkedHashSet<>(), null);
      checkSet(seed, ConcurrentHashMap.newKeySet(), null);
      checkSet(seed, new TreeSet<>(DOWN), DOWN);
      checkSet(seed, new ConcurrentSkipListSet<>(DOWN), DOWN);
      checkSet(seed, Collections.newSetFromMap(new TreeMap<>(DOWN)), DOWN);
      checkSet(seed, Collections.synchronizedSet(new TreeSet<>(DOWN)), DOWN);
    }
  }

  private static void checkMap(int seed, Map<Object, Object> original, Comparator<Object> order) {
    Random random = new Random(seed);
    Map<Object, Object> first = localize(original, 1);
    List<Map<Object, Object>> views = List.of(first, localize(first, 1));
    Model lower = new Model(() -> inOrder(original), order);
    List<Model> models = List.of(lower, new Model(lower::shown, order));
    for (int step = 0; step < 120; step++) {
      String where = original.getClass() + ", seed " + seed + ", step " + step;
      int level = random.nextInt(2);
      Map<Object, Object> view = views.get(level);
      Model model = models.get(level);
      Map<Object, Object> expected = model.shown();
      Map<Object, Object> untouched = new HashMap<>(original);
      Integer key = random.nextInt(KEYS);
      switch (random.nextInt(11)) {
        case 0, 1 -> assertEquals(untouched.put(key, step), original.put(key, step), where);
        case 2 -> assertEquals(untouched.remove(key), original.remove(key), where);
        case 3 -> {
          assertEquals(expected.get(key), view.put(key, -step), where);
          model.put(key, -step);
        }
        case 4 -> {
          assertEquals(expected.get(key), view.remove(key), where);
          model.remove(key);
        }
        case 5 -> editByIterator(view, model, key);
        case 6 -> assertEquals(expected.size(), view.size(), where);
        case 7 -> assertEquals(expected.get(key), view.get(key), where);
        case 8 -> assertEquals(expected.containsKey(key), view.containsKey(key), where);
        case 9 -> assertEquals(expected.isEmpty(), view.isEmpty(), where);
        default -> {
          assertEquals(expected.toString(), view.toString(), where);
          assertEquals(List.copyOf(expected.values()), view.values().stream().toList(), where);
          assertEquals(expected, view, where);
          assertEquals(view, expected, where);
        }
      }
      assertEquals(untouched, original, where);
    }
  }

  private static Map<Object, Object> inOrder(Map<Object, Object> map) {
    Map<Object, Object> copy = new LinkedHashMap<>();
    map.entrySet().forEach(entry -> copy.put(entry.getKey(), entry.getValue()));
    return copy;
  }

  private static void editByIterator(Map<Object, Object> view, Model model, int key) {
    for (Iterator<Map.Entry<Object, Object>> it = view.entrySet().iterator(); it.hasNext(); ) {
      Map.Entry<Object, Object> entry = it.next();
      if (entry.getKey().equals(key)) {
        it.remove();
        model.remove(key);
      } else if (entry.getKey().equals(key + 1)) {
        entry.setValue(key);
        model.put(key + 1, key);
      }
    }
  }

  private static void checkSet(int seed, Set<Object> original, Comparator<Object> order) {
    Random random = new Random(seed);
    Set<Object> first = localize(original, 1);
    List<Set<Object>> views = List.of(first, localize(first, 1));
    Model lower = new Model(() -> asMap(original), order);
    List<Model> models = List.of(lower, new Model(lower::shown, order));
    for (int step = 0; step < 120; step++) {
      String where = original.getClass() + ", seed " + seed + ", step " + step;
      int level = random.nextInt(2);
      Set<Object> view = views.get(level);
      Model model = models.get(level);
      Set<Object> expected = model.shown().keySet();
      Integer key = random.nextInt(KEYS);
      switch (random.nextInt(8)) {
        case 0, 1 -> original.add(key);
        case 2 -> original.remove(key);
        case 3 -> {
          assertEquals(!expected.contains(key), view.add(key), where);
          if (!expected.contains(key)) {
            model.put(key, key);
          }
        }
        case 4 -> {
          assertEquals(expected.contains(key), view.remove(key), where);
          model.remove(key);
        }
        case 5 -> assertEquals(expected.size(), view.size(), where);
        case 6 -> assertEquals(expected.contains(key), view.contains(key), where);
        default -> assertEquals(new ArrayList<>(expected), view.stream().toList(), where);
      }
    }
  }

  private static Map<Object, Object> asMap(Set<Object> set) {
    Map<Object, Object> map = new LinkedHashMap<>();
    set.forEach(element -> map.put(element, element));
    return map;
  }
}

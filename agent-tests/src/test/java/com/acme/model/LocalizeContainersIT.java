package com.acme.model;

import static io.protoweave.Delegation.localize;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import io.protoweave.WeaveException;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.ListIterator;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a localized object makes of each kind of container. */
class LocalizeContainersIT {
  static class Part implements Delegating {
    private String name;
    private int count;
    private Shelf shelf;

    Part(String name) {
      this.name = name;
    }
  }

  static class Shelf implements Delegating {
    private List<String> names = new ArrayList<>(List.of("a", "b", "c"));
    final List<String> readOnly = Collections.unmodifiableList(names);
    private ArrayList<Object> narrow = new ArrayList<>();
    final List<Object> narrowReadOnly = Collections.unmodifiableList(narrow);
    final Map<String, Integer> stock = new ConcurrentHashMap<>(Map.of("tea", 1));
    final Set<String> goods = Collections.unmodifiableSet(stock.keySet());
    private Map<String, List<Part>> rows = new HashMap<>();
    private Map<Object, Object> map;
    private Set<Object> set;
    private Queue<Part> queue;
    private Part[] array;
    private Part best;
  }

  private final Shelf original = new Shelf();

  @Test
  void aReadOnlyWrapperShowsTheCopysContainerAndStaysReadOnly() {
    Shelf copy = localize(localize(original));
    copy.names.add("own");
    original.names.remove("a");
    copy.stock.put("jam", 2);
    assertThat(copy.readOnly).containsExactly("b", "c", "own");
    assertThat(copy.goods).containsExactly("tea", "jam");
    assertThatThrownBy(copy.readOnly::clear).isInstanceOf(UnsupportedOperationException.class);
    assertThatThrownBy(copy.goods::clear).isInstanceOf(UnsupportedOperationException.class);
    Shelf alone = Instances.deepCopy(copy);
    alone.names.add("more");
    assertThat(alone.readOnly).containsExactly("b", "c", "own", "more");
    alone.stock.put("bun", 3);
    assertThat(alone.goods).containsExactlyInAnyOrder("tea", "jam", "bun");
    assertThat(alone.stock).isInstanceOf(ConcurrentHashMap.class);
    assertThat(copy.names).hasSize(3);
  }

  @Test
  void aCopiedContainerSharesPlainElementsAndLocalizesTheOthers() {
    StringBuilder plain = new StringBuilder();
    original.best = new Part("best");
    original.narrow.addAll(List.of(plain, original.best, original.names));
    original.queue = new ConcurrentLinkedQueue<>(List.of(original.best));
    original.array = new Part[] {original.best};
    Shelf copy = localize(original);
    copy.narrow.add("own");
    assertThat(copy.narrowReadOnly).containsExactly(plain, copy.best, copy.names, "own");
    assertThat(List.of(copy.queue.remove(), copy.array[0])).containsOnly(copy.best);
    assertThat(original.narrow).hasSize(3);
    assertThat(original.queue).containsExactly(original.best);
  }

  @Test
  void aCacheIsCopiedSinceReadingItWouldChangeTheOriginal() {
    original.map = Collections.synchronizedMap(new LinkedHashMap<>(4, 1, true));
    List.of(1, 2).forEach(key -> original.map.put(key, key));
    Shelf copy = localize(original);
    copy.map.get(1);
    assertThat(copy.map.keySet()).containsExactly(2, 1);
    assertThat(original.map.keySet()).containsExactly(1, 2);
  }

  @Test
  void keysAreComparedAndOrderedAsInTheOriginal() {
    Shelf copy = localize(original);
    original.set = Collections.newSetFromMap(new IdentityHashMap<>());
    original.set.add(new String("a"));
    assertThat(List.of(copy.set.add(new String("a")), copy.set.add(new String("a"))))
        .containsOnly(true);
    assertThat(copy.set).hasSize(3);
    Holder<Set<TimeUnit>> units = localize(new Holder<>(EnumSet.of(TimeUnit.DAYS)));
    units.value.add(TimeUnit.SECONDS);
    assertThat(units.value).containsExactly(TimeUnit.SECONDS, TimeUnit.DAYS);
  }

  static class Holder<T> implements Delegating {
    final T value;

    Holder(T value) {
      this.value = value;
    }
  }

  @Test
  void aSetFindsAnElementByItsComparatorByTheOriginalAndByItsView() {
    original.best = new Part("best");
    original.set = new HashSet<>(Set.of(original.best));
    Shelf copy = localize(localize(original));
    assertThat(List.of(copy.set.add(copy.best), copy.set.add(original.best))).containsOnly(false);
    assertThat(copy.set.remove(copy.best)).isTrue();
    assertThat(copy.set).isEmpty();

    Set<Part> byName = new TreeSet<>(Comparator.comparing(part -> part.name));
    byName.addAll(List.of(new Part("a"), new Part("b")));
    Set<Part> view = localize(new Holder<>(byName)).value;
    assertThat(view.add(new Part("a"))).isFalse();
    Part first = view.iterator().next();
    view.remove(first);
    first.name = "c";
    view.add(first);
    assertThat(view).extracting(part -> part.name).containsExactly("b", "c");
    assertThat(byName).extracting(part -> part.name).containsExactly("a", "b");
  }

  @Test
  void aKeyThatIsChangedAfterALookUpDoesNotDisturbTheView() {
    original.map = new HashMap<>(Map.of(List.of(1), "one"));
    Shelf copy = localize(original);
    List<Integer> probe = new ArrayList<>(List.of(1));
    copy.map.remove(probe);
    probe.clear();
    assertThat(copy.map).isEmpty();
  }

  @Test
  void anIteratorEditsTheElementThatItReturned() {
    Shelf copy = localize(original);
    ListIterator<String> names = copy.names.listIterator();
    names.next();
    original.names.add(0, "first");
    names.remove();
    names.next();
    original.names.add(0, "zeroth");
    assertThat(copy.names).hasSize(4);
    names.set("B");
    names.add("new");
    names.next();
    original.names.set(4, "C");
    assertThat(copy.names).hasSize(5);
    names.remove();
    assertThat(copy.names).containsExactly("zeroth", "first", "B", "new", "C");
  }

  @Test
  void aReorderedListKeepsItsOrderAndFollowsTheElements() {
    Shelf sorted = localize(original);
    Shelf reversed = localize(original);
    sorted.names.sort(Comparator.reverseOrder());
    Collections.reverse(reversed.names);
    Collections.reverse(original.names);
    original.names.remove("b");
    assertThat(List.of(sorted.names, reversed.names)).containsOnly(List.of("c", "a"));
  }

  @Test
  void dropForgetsNestedWritesExceptInWhatAnotherFieldHolds() {
    original.best = new Part("best");
    original.rows.put("top", new ArrayList<>(List.of(original.best, new Part("other"))));
    Shelf copy = localize(original);
    copy.names.add("own");
    copy.best.count = 1;
    Part other = copy.rows.get("top").get(1);
    other.count = 2;
    assertThat(Delegation.isOwn(copy, "names")).isTrue();
    Delegation.drop(copy, "names");
    Delegation.drop(copy, "rows");
    assertThat(List.of(copy.names, copy.readOnly)).containsOnly(original.names);
    assertThat(Delegation.isOwn(copy, "names")).isFalse();
    assertThat(copy.rows.get("top")).extracting(part -> part.count).containsExactly(1, 0);
  }

  @Test
  void aReferenceBackToTheCopyIsNoWriteToTheValue() {
    original.best = new Part("old");
    original.best.shelf = original;
    Shelf copy = localize(original);
    copy.best.shelf.set = Set.of();
    original.best = new Part("new");
    assertThat(copy.best.name).isEqualTo("new");
  }

  @Test
  void aViewOfAThreadSafeListIsSafeWhileAnotherThreadWrites() throws Exception {
    for (List<Integer> list :
        List.<List<Integer>>of(
            new CopyOnWriteArrayList<>(),
            new Vector<>(),
            Collections.synchronizedList(new ArrayList<>()))) {
      IntStream.range(0, 6).forEach(list::add);
      AtomicInteger turns = new AtomicInteger();
      Threads.race(
          2,
          () -> {
            boolean writes = turns.getAndIncrement() == 0;
            for (int i = 0; i < (writes ? 200_000 : 1_000); i++) {
              if (writes) {
                list.add(0, -1);
                list.remove(0);
              } else {
                List<Integer> view = localize(new Holder<>(list)).value;
                view.removeIf(number -> number % 2 == 0);
                view.add(7);
                assertThat(view.stream().filter(number -> number >= 0)).containsExactly(1, 3, 5, 7);
              }
            }
            return null;
          });
    }
  }

  static class Pair<T> implements Delegating {
    final T whole;
    private T range;

    Pair(T whole, UnaryOperator<T> cut) {
      this.whole = whole;
      this.range = cut.apply(whole);
    }
  }

  @Test
  void aHeldSubListShowsTheCopysList() {
    List<String> letters = List.of("a", "b", "c");
    for (List<String> list :
        List.of(
            new ArrayList<>(letters),
            new LinkedList<>(letters),
            new Vector<>(letters),
            new CopyOnWriteArrayList<>(letters),
            Collections.synchronizedList(new ArrayList<>(letters)))) {
      list.add("d");
      Pair<List<String>> copy = localize(new Pair<>(list, it -> it.subList(1, 3)));
      copy.range.add("new");
      copy.range.set(0, "B");

      assertThat(copy.whole).containsExactly("a", "B", "c", "new", "d");
      assertThat(list).containsExactly("a", "b", "c", "d");
    }
  }

  @Test
  void aHeldSubMapOrSubSetShowsTheCopysContainer() {
    for (SortedMap<Integer, Integer> map :
        List.<SortedMap<Integer, Integer>>of(new TreeMap<>(), new ConcurrentSkipListMap<>())) {
      map.put(1, 1);
      Pair<SortedMap<Integer, Integer>> pair = new Pair<>(map, it -> it.headMap(5));
      assertThat(pair.range.keySet()).containsExactly(1);
      Pair<SortedMap<Integer, Integer>> copy = localize(pair);
      copy.whole.putAll(Map.of(2, 2, 7, 7));

      assertThat(copy.range.keySet()).containsExactly(1, 2);
      assertThat(map).containsOnlyKeys(1);
    }
    SortedSet<Integer> set = new TreeSet<>(Set.of(1, 6));
    Pair<SortedSet<Integer>> copy = localize(new Pair<>(set, it -> it.tailSet(5)));
    copy.range.add(8);
    assertThat(copy.whole).containsExactly(1, 6, 8);
    assertThat(set).containsExactly(1, 6);
  }

  @Test
  void aWriteThatARangeHeldElsewhereWouldMissIsRefused() {
    original.map = new HashMap<>(Map.of("page", original.names.subList(0, 2)));
    Shelf copy = localize(original);

    assertThat(copy.map.get("page")).isEqualTo(List.of("a", "b"));
    assertThatThrownBy(() -> copy.names.set(0, "A"))
        .isInstanceOf(WeaveException.class)
        .hasMessageContaining("subList");
    assertThat(copy.names).containsExactly("a", "b", "c");
  }

  @Test
  void aCloneableMapWithItsOwnLookUpIsCopied() {
    Map<String, Integer> headers = new org.springframework.util.LinkedCaseInsensitiveMap<>();
    headers.put("Accept", 1);
    Map<String, Integer> view = localize(new Holder<>(headers)).value;
    view.put("ACCEPT", 2);
    view.put("Host", 3);

    assertThat(List.of(view.get("accept"), view.get("host"))).containsExactly(2, 3);
    assertThat(view.keySet()).containsExactly("ACCEPT", "Host");
    assertThat(headers).isEqualTo(Map.of("Accept", 1));
  }

  static class LowerCaseMap extends AbstractMap<String, Integer> {
    final Map<String, Integer> content = new HashMap<>(Map.of("a", 1));

    @Override
    public Set<Entry<String, Integer>> entrySet() {
      return content.entrySet();
    }

    @Override
    public boolean containsKey(Object key) {
      return content.containsKey(key.toString().toLowerCase(Locale.ROOT));
    }
  }

  @Test
  void anyOtherMapIsFollowedAndAKeyThatItDoesNotCompareByEqualsIsRefused() {
    LowerCaseMap map = new LowerCaseMap();
    Map<String, Integer> view = localize(new Holder<Map<String, Integer>>(map)).value;
    view.put("a", 2);
    map.content.put("b", 3);

    assertThatThrownBy(() -> view.remove("B"))
        .isInstanceOf(WeaveException.class)
        .hasMessageContainingAll("LowerCaseMap", "equals");
    assertThat(view).isEqualTo(Map.of("a", 2, "b", 3));
  }

  static class Basket implements Delegating, Cloneable {
    private List<String> items = new ArrayList<>(List.of("a"));
    private int size;

    Basket twin() throws CloneNotSupportedException {
      return (Basket) clone();
    }
  }

  @Test
  void dropLeavesTheEditsOfACloneOrACopy() throws Exception {
    Basket local = localize(new Basket());
    local.items.add("own");
    Basket clone = local.twin();
    Delegation.drop(clone, "items");
    assertThat(clone.items).containsExactly("a");
    assertThat(local.items).containsExactly("a", "own");

    Basket copy = Instances.copy(local);
    Delegation.drop(local, "items");
    assertThat(local.items).containsExactly("a");
    assertThat(copy.items).containsExactly("a", "own");
  }

  @Test
  void reflectionSeesAWriteHalfwayUpAChainInTheNextLocalizedObject() throws Exception {
    Basket middle = localize(localize(new Basket()));
    Basket last = localize(localize(localize(middle)));
    localize(last);
    middle.size = 7;

    assertThat(Basket.class.getDeclaredField("size").getInt(localize(last))).isEqualTo(7);
  }
}

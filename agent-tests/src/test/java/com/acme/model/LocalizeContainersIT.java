package com.acme.model;

import static io.protoweave.Delegation.localize;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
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
}

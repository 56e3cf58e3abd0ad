package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Instances;
import io.protoweave.Proto;
import java.security.MessageDigest;
import java.util.AbstractList;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Random;
import java.util.Set;
import java.util.Stack;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.WeakHashMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Each of the JDK's classes is copied whole, shared whole or refused, and the original stays. */
@SuppressWarnings("serial")
@Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CopyJdkIT {
  static class Item implements Comparable<Item> {
    int rank;

    Item(int rank) {
      this.rank = rank;
    }

    @Override
    public int compareTo(Item other) {
      return Integer.compare(rank, other.rank);
    }
  }

  /** A container that keeps its elements itself. */
  static class Ring extends AbstractList<Item> {
    private final Item[] items = new Item[8];
    private int size;

    @Override
    public Item get(int index) {
      return items[Objects.checkIndex(index, size)];
    }

    @Override
    public int size() {
      return size;
    }

    @Override
    public boolean add(Item item) {
      items[size++] = item;
      return true;
    }

    @Override
    public void clear() {
      Arrays.fill(items, null);
      size = 0;
    }
  }

  private static List<Collection<Item>> collections() {
    return List.of(
        new ArrayList<>(),
        new LinkedList<>(),
        new Stack<>(),
        new ArrayDeque<>(),
        new PriorityQueue<>(),
        new HashSet<>(),
        new LinkedHashSet<>(),
        new TreeSet<>(),
        new CopyOnWriteArrayList<>(),
        new CopyOnWriteArraySet<>(),
        new ConcurrentSkipListSet<>(),
        ConcurrentHashMap.newKeySet(),
        new ConcurrentLinkedQueue<>(),
        new ConcurrentLinkedQueue<>() {},
        new ConcurrentLinkedDeque<>(),
        new LinkedTransferQueue<>(),
        new LinkedBlockingQueue<>(9),
        new LinkedBlockingDeque<>(9),
        new ArrayBlockingQueue<>(9),
        new PriorityBlockingQueue<>(),
        Collections.synchronizedList(new LinkedList<>()),
        Collections.synchronizedSet(new HashSet<>()),
        Collections.checkedQueue(new ConcurrentLinkedQueue<>(), Item.class),
        Collections.newSetFromMap(new IdentityHashMap<>()),
        Collections.newSetFromMap(new WeakHashMap<>()),
        Collections.asLifoQueue(new ConcurrentLinkedDeque<>()),
        new Ring());
  }

  @SuppressWarnings("unchecked")
  private static List<Map<Item, Item>> maps() {
    return List.of(
        new HashMap<>(),
        new LinkedHashMap<>(4, 1, true),
        new TreeMap<>(),
        new IdentityHashMap<>(),
        new WeakHashMap<>(),
        new WeakHashMap<>() {},
        new Hashtable<>(),
        (Map<Item, Item>) (Map<?, ?>) new Properties(),
        new ConcurrentHashMap<>(),
        new ConcurrentHashMap<>() {},
        new ConcurrentSkipListMap<>(),
        Collections.synchronizedMap(new WeakHashMap<>()),
        Collections.synchronizedSortedMap(new TreeMap<>()));
  }

  private final List<Item> items = List.of(new Item(1), new Item(2), new Item(3));

  @Test
  void everyCollectionIsCopiedWhole() {
    for (Collection<Item> original : collections()) {
      original.addAll(items);
      Collection<Item> shallow = Instances.copy(original);
      List<Collection<Item>> deep = Instances.deepCopy(List.of(original, items));
      String kind = original.getClass().getName();
      assertThat(shallow).as(kind).hasSameClassAs(original).hasSameElementsAs(items);
      assertThat(deep.get(0).containsAll(deep.get(1))).as(kind).isTrue();
      assertThat(deep.get(0)).as(kind).hasSize(3).noneMatch(items::contains);
      for (Collection<Item> copy : List.of(shallow, deep.get(0))) {
        copy.add(new Item(4));
        copy.clear();
      }
      assertThat(original).as(kind).hasSize(3).hasSameElementsAs(items);
    }
  }

  @Test
  @SuppressWarnings("unchecked")
  void everyMapIsCopiedWhole() {
    for (Map<Item, Item> original : maps()) {
      items.forEach(item -> original.put(item, item));
      String kind = original.getClass().getName();
      // This also makes the map keep a view, which the copy must not share.
      assertThat(original.keySet()).hasSize(3);
      Map<Item, Item> shallow = Instances.copy(original);
      List<Object> deep = Instances.deepCopy(List.of(original, items));
      Map<Item, Item> deepMap = (Map<Item, Item>) deep.get(0);
      items.forEach(item -> assertThat(shallow.get(item)).as(kind).isSameAs(item));
      for (Item item : (List<Item>) deep.get(1)) {
        assertThat(deepMap.get(item)).as(kind).isSameAs(item);
      }
      for (Map<Item, Item> copy : List.of(shallow, deepMap)) {
        copy.keySet().clear();
        assertThat(copy).as(kind).hasSameClassAs(original).isEmpty();
      }
      assertThat(original.values()).as(kind).containsExactlyInAnyOrderElementsOf(items);
    }
  }

  @Test
  void aCopyOfAQueueKeepsItsCapacityAndLeavesIteratorsAndWaitersAlone() throws Exception {
    BlockingQueue<String> queue = new ArrayBlockingQueue<>(3, true, List.of("a", "b", "c"));
    Iterator<String> open = queue.iterator();
    BlockingQueue<String> copy = Instances.copy(queue);
    assertThat(copy.offer("d")).isFalse();
    copy.clear();
    assertThat(open).toIterable().containsExactly("a", "b", "c");
    for (BlockingQueue<String> handOff :
        List.<BlockingQueue<String>>of(new SynchronousQueue<>(), new LinkedTransferQueue<>())) {
      FutureTask<String> taken = new FutureTask<>(handOff::take);
      Thread taker = new Thread(taken);
      taker.start();
      while (taker.getState() != Thread.State.WAITING) {
        Thread.sleep(1);
      }
      BlockingQueue<String> other = Instances.deepCopy(handOff);
      assertThat(other.offer("copy")).isEqualTo(other.size() == 1);
      handOff.put("original");
      assertThat(taken.get()).isEqualTo("original");
    }
  }

  @Test
  void aCopyOfAThreadSafeContainerIsSoundWhileAnotherThreadWrites() throws Exception {
    for (Collection<Integer> original :
        List.<Collection<Integer>>of(
            ConcurrentHashMap.newKeySet(),
            new LinkedBlockingQueue<>(),
            new Vector<>(),
            Collections.synchronizedSet(new LinkedHashSet<>()))) {
      AtomicBoolean done = new AtomicBoolean();
      Thread writer =
          new Thread(
              () -> {
                for (int i = 0; !done.get(); i++) {
                  original.add(i);
                  original.remove(i - 20);
                }
              });
      writer.start();
      try {
        for (int i = 0; i < 100; i++) {
          Collection<Integer> copy = Instances.deepCopy(original);
          assertThat(copy.stream().filter(copy::contains).count()).isEqualTo(copy.size());
        }
      } finally {
        done.set(true);
        writer.join();
      }
    }
  }

  private static <T> void isIndependent(T original, Consumer<T> change) {
    String before = original.toString();
    for (T copy : List.of(Instances.copy(original), Instances.deepCopy(original))) {
      change.accept(copy);
      assertThat(copy.toString()).isNotEqualTo(before);
      assertThat(original).hasToString(before);
    }
  }

  @Test
  void otherHoldersOfDataAreCopiedWhole() throws Exception {
    isIndependent(new BitSet(), bits -> bits.set(1));
    isIndependent(new StringBuffer("a"), text -> text.setCharAt(0, 'b'));
    isIndependent(new StringJoiner(",").add("a"), joiner -> joiner.add("b"));
    isIndependent(new LongAdder(), LongAdder::increment);
    isIndependent(new AtomicIntegerArray(1) {}, numbers -> numbers.set(0, 1));
    isIndependent(new AtomicReferenceArray<String>(1), texts -> texts.set(0, "a"));
    isIndependent(EnumSet.of(TimeUnit.DAYS), Set::clear);
    Random dice = new Random(1) {};
    assertThat(Instances.copy(dice).nextLong()).isEqualTo(dice.nextLong());
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    digest.update((byte) 1);
    MessageDigest other = Instances.deepCopy(digest);
    assertThat(other.getProvider()).isSameAs(digest.getProvider());
    assertThat(other.digest()).isEqualTo(digest.digest());
  }

  @Test
  void whatCoordinatesThreadsIsSharedWholeOrRefusedByName() {
    List<Object> services = List.of(new Semaphore(1) {}, new ThreadLocal<String>() {});
    assertThat(Instances.deepCopy(new ArrayList<>(services))).isEqualTo(services);
    assertRefused(() -> Instances.copy(services.get(0)), "CopyJdkIT$", "resource");
  }

  static class Counting extends HashMap<Item, Item> {
    int puts;

    @Override
    public Item put(Item key, Item value) {
      puts++;
      return super.put(key, value);
    }
  }

  @Test
  void rehashingACopyRunsNoOverriddenPut() {
    Counting map = new Counting();
    items.forEach(item -> map.put(item, item));
    assertThat(Instances.deepCopy(map).puts).isEqualTo(3);
  }

  static final class Unit {
    static final Unit OLD = new Unit(Collections.unmodifiableList(Arrays.asList("lb", "pound")));
    static final Unit OPEN = new Unit(new ArrayList<>());
    final Object detail;
    final Unit self = this;

    Unit(Object detail) {
      this.detail = detail;
    }
  }

  @Test
  void anObjectIsSharedIfNothingThatItReachesCanChange() {
    List<Object> immutable =
        List.of(
            Unit.OLD,
            new Unit(List.of("kg")),
            new Unit(Map.of("inner", Optional.of(new Unit(1)))),
            new Unit(Collections.singletonMap(1, Set.of(1, 2, 3))));
    assertThat(Instances.deepCopy(new ArrayList<>(immutable))).isEqualTo(immutable);
    List<Object> mutable =
        List.of(
            Unit.OPEN,
            new Unit(new int[1]),
            new Unit(List.of(new Unit(Optional.of(new Item(1))))),
            new Unit(Collections.unmodifiableList(new ArrayList<>())));
    assertThat(Instances.deepCopy(mutable)).hasSize(4).noneMatch(mutable::contains);
  }

  static class Inbox extends ConcurrentLinkedQueue<String> {}

  static class Index extends ConcurrentHashMap<String, String> implements Cloneable {}

  static class Owner implements Proto, Cloneable {
    Inbox inbox() {
      return _state(Inbox.class);
    }

    Index index() {
      return _state(Index.class);
    }

    @Override
    public Owner clone() throws CloneNotSupportedException {
      return (Owner) super.clone();
    }
  }

  @Test
  void stateThatIsAContainerHasItsOwnStorageInAClone() throws Exception {
    Owner owner = new Owner();
    owner.inbox().addAll(List.of("a", "b"));
    owner.index().put("a", "1");
    Owner clone = owner.clone();
    clone.inbox().add("c");
    clone.index().put("b", "2");
    assertThat(owner.inbox()).containsExactly("a", "b");
    assertThat(clone.inbox()).containsExactly("a", "b", "c");
    assertThat(owner.index().keySet()).containsExactly("a");
    assertThat(clone.index().keySet()).containsExactlyInAnyOrder("a", "b");
  }
}

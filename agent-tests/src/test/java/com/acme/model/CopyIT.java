package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Instances;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CopyIT {
  static class Node {
    Node next;
    final List<Object> items = new ArrayList<>();
  }

  record Pair(Node node, int[] numbers) {}

  @Test
  void aShallowCopySharesWhatTheOriginalRefersTo() {
    Node node = new Node();
    node.next = node;
    Node copy = Instances.copy(node);
    assertThat(copy).isNotSameAs(node);
    assertThat(copy.next).isSameAs(node);
    assertThat(copy.items).isSameAs(node.items);
  }

  @Test
  void aShallowCopyOfAContainerHasItsOwnInside() {
    Node node = new Node();
    Map<Node, Node> map = new HashMap<>(Map.of(node, node));
    Map<Node, Node> copy = Instances.copy(map);
    map.clear();
    assertThat(copy.get(node)).isSameAs(node);
    PriorityQueue<Integer> queue = new PriorityQueue<>(Comparator.reverseOrder());
    queue.add(1);
    PriorityQueue<Integer> other = Instances.copy(queue);
    other.add(2);
    assertThat(List.of(other.peek(), queue.peek())).containsExactly(2, 1);
  }

  @Test
  void aDeepCopyKeepsCyclesAndSharing() {
    Node node = new Node();
    node.next = node;
    node.items.addAll(
        List.of(node.items, new Pair(node, new int[] {1}), Optional.of(node), new Node[] {node}));
    Node copy = Instances.deepCopy(node);
    assertThat(copy != node && copy.next == copy && copy.items.get(0) == copy.items).isTrue();
    Pair pair = (Pair) copy.items.get(1);
    assertThat(pair.node()).isSameAs(copy);
    assertThat(pair.numbers()).containsExactly(1).isNotSameAs(((Pair) node.items.get(1)).numbers());
    assertThat(copy.items.get(2)).isEqualTo(Optional.of(copy));
    assertThat((Node[]) copy.items.get(3)).containsExactly(copy);
  }

  @Test
  void aRingOfAHundredThousandDoesNotOverflow() {
    Node first = new Node();
    Node last = first;
    for (int i = 1; i < 100_000; i++) {
      last.next = new Node();
      last = last.next;
    }
    last.next = first;
    Node copy = Instances.deepCopy(first);
    int length = 1;
    for (Node at = copy.next; at != copy && at != first; at = at.next) {
      length++;
    }
    assertThat(length).isEqualTo(100_000);
    assertThat(copy.next).isNotSameAs(first.next);
  }

  @Test
  void everyKindOfTableFindsItsCopiedKeys() {
    List<Node> keys = Stream.generate(Node::new).limit(20).toList();
    Map<Node, Integer> map = keys.stream().collect(Collectors.toMap(key -> key, keys::indexOf));
    List<Object> tables =
        List.of(
            keys,
            map,
            new LinkedHashMap<>(map),
            new ConcurrentHashMap<>(map),
            new IdentityHashMap<>(map),
            Map.copyOf(map),
            Collections.unmodifiableMap(map),
            new HashSet<>(keys),
            Set.copyOf(keys),
            map.keySet(),
            Collections.synchronizedSet(new LinkedHashSet<>(keys)),
            new LinkedList<>(keys),
            new LinkedBlockingQueue<>(keys));
    List<Object> copies = Instances.deepCopy(tables);
    for (int i = 1; i < tables.size(); i++) {
      Collection<?> found =
          copies.get(i) instanceof Map<?, ?> table ? table.keySet() : (Collection<?>) copies.get(i);
      assertThat(copies.get(i)).hasSameClassAs(tables.get(i));
      assertThat(found.containsAll((List<?>) copies.get(0)) && !found.contains(keys.get(0)))
          .as("table %d", i)
          .isTrue();
    }
    assertThat(((Set<?>) copies.get(7)).remove(((List<?>) copies.get(0)).get(0))).isTrue();
  }

  @Test
  void valuesAndResourcesAreSharedAndMutableJdkValuesAreNot() {
    List<Object> shared =
        List.of(
            "text",
            Instant.EPOCH,
            TimeUnit.DAYS,
            Thread.currentThread(),
            System.out,
            Path.of("."),
            String.class,
            (Runnable) () -> {});
    assertThat(Instances.deepCopy(shared))
        .zipSatisfy(shared, (copy, original) -> assertThat(copy).isSameAs(original));
    List<Object> mutable =
        List.of(
            new StringBuilder("a"),
            new Date(5),
            new AtomicInteger(3),
            new TreeMap<>(Map.of(1, 2)),
            new EnumMap<>(Map.of(TimeUnit.DAYS, 1)));
    assertThat(Instances.deepCopy(mutable))
        .zipSatisfy(
            mutable,
            (copy, original) ->
                assertThat(copy).isNotSameAs(original).hasToString(original.toString()));
    assertRefused(() -> Instances.deepCopy(System.out), "PrintStream", "resource");
  }

  static class Log extends Mixin<Account> {
    final List<Object> lines = new ArrayList<>();

    public List<Object> log() {
      lines.add(self);
      return lines;
    }
  }

  @With(Log.class)
  static class Account implements Proto {
    List<Object> log() {
      return _super();
    }

    Node node() {
      return _state(Node.class);
    }
  }

  @Test
  void stateIsCopiedAndOwnLayersAreNot() {
    Account account = new Account();
    account.log();
    account.node().items.add(account);
    try (Patch own = Prototypes.mixin(account, "log", call -> List.of())) {
      Account copy = Instances.deepCopy(account);
      assertThat(copy.log()).containsExactly(copy, copy);
      assertThat(copy.node().items).containsExactly(copy);
      assertThat(Instances.copy(account).node()).isNotSameAs(account.node());
    }
    assertThat(account.log()).containsExactly(account, account);
  }

  static class Config implements Proto {
    @Attribute private String name = "none";

    @Attribute(check = "valid")
    private int port = 80;

    @Attribute private Map<String, Object> extra = Map.of("a", Map.of("x", 1));
    @Attribute private Config backup;

    @Attribute(readOnly = true)
    private int version = 1;

    static boolean valid(int port) {
      return port > 0;
    }
  }

  @Test
  void laterSourcesWinInAMapOrAnObject() {
    Config source = new Config();
    source.port = 1;
    Map<String, Object> map =
        Instances.extend(
            new HashMap<>(Map.of("kept", 0, "port", 0)), source, null, Map.of("name", "last"));
    assertThat(map).containsEntry("kept", 0).containsEntry("port", 1).containsEntry("name", "last");
    assertThat(map.get("extra")).isSameAs(source.extra);
    Config config =
        Instances.extend(new Config(), source, Map.of("extra", Map.of("b", 2), "unknown", 1));
    assertThat(config.port).isEqualTo(1);
    assertThat(config.extra).isEqualTo(Map.of("b", 2));
  }

  @Test
  void aDeepExtensionMergesMapsAndObjectsAndLeavesTheSourcesAlone() {
    Config config = new Config();
    Config backup = new Config();
    config.backup = backup;
    List<String> list = new ArrayList<>(List.of("item"));
    Map<String, Object> first =
        Map.of(
            "extra", Map.of("a", new HashMap<>(Map.of("y", list))), "backup", Map.of("port", 81));
    Instances.deepExtend(config, first, Map.of("extra", Map.of("a", Map.of("x", 3))));
    list.add("later");
    assertThat(config.extra).isEqualTo(Map.of("a", Map.of("x", 3, "y", List.of("item"))));
    assertThat(List.of(config.backup.port, config.backup.name)).containsExactly(81, "none");
    assertThat(first.get("extra")).isEqualTo(Map.of("a", Map.of("y", list)));
  }

  @Test
  void aDeepExtensionSurvivesCycles() {
    Map<String, Object> target = new HashMap<>();
    Map<String, Object> source = new HashMap<>(Map.of("new", 1));
    target.put("self", target);
    source.put("self", source);
    Instances.deepExtend(target, source);
    assertThat(((Map<?, ?>) target.get("self")).get("new")).isEqualTo(1);
  }

  @Test
  void aRefusedValueLeavesTheTargetAsItWas() {
    Config config = new Config();
    config.backup = new Config();
    assertRefused(() -> Instances.extend(config, Map.of("name", "new", "port", -1)), "Config.port");
    assertRefused(
        () -> Instances.extend(config, Map.of("name", "new", "version", 2)),
        "Config.version is read-only");
    assertRefused(
        () -> Instances.deepExtend(config, Map.of("backup", Map.of("name", "new"), "port", "80")),
        "Config.port takes int");
    assertThat(List.of(config.name, config.backup.name)).containsOnly("none");
    try (Patch patch = Attributes.setDefault(Config.class, "name", "default")) {
      assertThat(config.name).isEqualTo("default");
    }
    Map<String, Object> map = new ConcurrentHashMap<>(Map.of("a", 1));
    assertThatThrownBy(
            () -> Instances.extend(map, Map.of("a", 2), Collections.singletonMap("b", null)))
        .isInstanceOf(NullPointerException.class);
    assertThat(map).isEqualTo(Map.of("a", 1));
  }

  @Test
  void stateThatIsReachedBeforeItsOwnerIsCopiedOnce() {
    Account first = new Account();
    Account second = new Account();
    first.node().next = second.node();
    second.node().items.add(second);
    Node reached = Instances.deepCopy(first).node().next;
    assertThat(((Account) reached.items.get(0)).node()).isSameAs(reached);
  }

  @Test
  void aCopyHasItsOwnBuffersFormatsAndFreeLocks() {
    ReentrantLock lock = new ReentrantLock();
    lock.lock();
    assertThat(Instances.deepCopy(lock).isLocked()).isFalse();
    lock.unlock();
    ByteBuffer buffer = ByteBuffer.allocate(1);
    Instances.deepCopy(buffer).put((byte) 1);
    DecimalFormat format = new DecimalFormat("0");
    Instances.deepCopy(format).applyPattern("000");
    Calendar calendar = new Calendar.Builder().setDate(2000, 0, 1).build();
    Instances.copy(calendar).set(Calendar.YEAR, 1);
    assertThat(List.of(buffer.get(), format.format(1), calendar.get(Calendar.YEAR)))
        .containsExactly((byte) 0, "1", 2000);
  }

  @Test
  void aDeepExtensionNeitherDropsNorSpreadsSharedMaps() {
    Map<String, Object> on = Map.of("on", 1);
    Map<String, Object> target = new HashMap<>(Map.of("x", Map.of("a", Map.of(), "b", Map.of())));
    Instances.deepExtend(target, Map.of("x", Map.of("a", on, "b", on)));
    assertThat(target).isEqualTo(Map.of("x", Map.of("a", on, "b", on)));
    Map<String, Object> shared = new HashMap<>(on);
    assertThat(
            Instances.deepExtend(
                new HashMap<>(),
                Map.of("read", shared, "write", shared),
                Map.of("read", Map.of("on", 2))))
        .isEqualTo(Map.of("read", Map.of("on", 2), "write", on));
  }

  static class Busy implements Proto {
    @Attribute private int other;

    @Attribute(check = "refuse")
    private int named;

    /** It stands for another thread that writes at this moment. */
    boolean refuse(int value) {
      return other++ < 0;
    }
  }

  @Test
  void aRefusedExtensionLeavesWritesToOtherAttributesAlone() {
    Busy busy = new Busy();
    assertRefused(() -> Instances.extend(busy, Map.of("named", 1)), "Busy.named");
    assertThat(busy.other).isEqualTo(1);
  }
}

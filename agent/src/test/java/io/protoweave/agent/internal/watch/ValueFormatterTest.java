package io.protoweave.agent.internal.watch;

import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Attribute;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDate;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ValueFormatterTest {
  private static final ValueFormatter FORMATTER = new ValueFormatter(trusted());

  /** The methods of the application that have run since {@link #text} was called. */
  private static final List<String> RAN = new ArrayList<>();

  record Point(int x, Object next) {}

  static class Nosy implements Comparable<Nosy> {
    @Override
    public String toString() {
      return ran("toString", "");
    }

    @Override
    public int hashCode() {
      return ran("hashCode", 1);
    }

    @Override
    public boolean equals(Object other) {
      return ran("equals", this == other);
    }

    @Override
    public int compareTo(Nosy other) {
      return ran("compareTo", 0);
    }
  }

  static class OwnList extends AbstractList<String> {
    @Override
    public String get(int index) {
      return ran("get", "");
    }

    @Override
    public int size() {
      return ran("size", 1);
    }
  }

  static class Parent {
    int id = 1;
  }

  static class Child extends Parent {
    int id = 2;

    @Deprecated(since = "1")
    @Attribute(readOnly = true, hidden = true)
    String password = "secret";

    @Attribute(hidden = false)
    String user = "ann";
  }

  private static <T> T ran(String method, T result) {
    RAN.add(method);
    return result;
  }

  private static Lookup trusted() {
    try {
      Class<?> type = Class.forName("sun.misc.Unsafe");
      Field instance = type.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      Object unsafe = instance.get(null);
      Field lookup = Lookup.class.getDeclaredField("IMPL_LOOKUP");
      Object offset = type.getMethod("staticFieldOffset", Field.class).invoke(unsafe, lookup);
      return (Lookup)
          type.getMethod("getObject", Object.class, long.class)
              .invoke(unsafe, Lookup.class, offset);
    } catch (ReflectiveOperationException e) {
      throw new AssertionError(e);
    }
  }

  /** Formats a value, and asserts that neither notation runs code of the application. */
  private static String text(Object value) {
    RAN.clear();
    json(value);
    String text = FORMATTER.format(value, Notation.TEXT);
    assertThat(RAN).isEmpty();
    return text.replace("ValueFormatterTest$", "");
  }

  private static String json(Object value) {
    return FORMATTER
        .format(value, Notation.JSON)
        .replace(ValueFormatterTest.class.getName() + "$", "")
        .replace('"', '\'');
  }

  @Test
  void plainValuesKeepTheirJsonTypes() {
    Object[] values = {
      null, 1L, 0.5, Double.NaN, true, 'c', "s", TimeUnit.DAYS, new BigDecimal("1.50"), int[].class
    };
    assertThat(text(values))
        .isEqualTo("[null, 1, 0.5, NaN, true, 'c', \"s\", DAYS, 1.50, int[].class]");
    assertThat(json(values))
        .isEqualTo("[null,1,0.5,'NaN',true,'c','s','DAYS','1.50','int[].class']");
    assertThat(text(List.of(LocalDate.of(2020, 1, 2), new Date(0), Optional.of(1))))
        .isEqualTo("[2020-01-02, 1970-01-01T00:00:00Z, Optional{value=1}]");
  }

  @Test
  void charactersThatCannotBeSeenAreEscaped() {
    String text = "\u00e9\"\\\n\u001b\u009b\u202e\u2028\ud800";
    assertThat(text(text)).isEqualTo("\"\u00e9\\\"\\\\\\n\\u001b\\u009b\\u202e\\u2028\\ud800\"");
    assertThat(json(text)).isEqualTo("'\\u00e9\\'\\\\\\u000a\\u001b\\u009b\\u202e\\u2028\\ud800'");
  }

  @Test
  void fieldsAreShownAndHiddenAttributesAreMasked() {
    assertThat(text(new Child())).isEqualTo("Child{id=1, id#2=2, password=<hidden>, user=\"ann\"}");
    assertThat(json(new Child()))
        .isEqualTo("{'@type':'Child','id':1,'id#2':2,'password':'<hidden>','user':'ann'}");
  }

  @Test
  void theKeysOfAJsonObjectAreDistinctStrings() {
    Map<Object, Object> map = new LinkedHashMap<>();
    map.put(1, "a");
    map.put("1", "b");
    map.put(List.of(2), null);
    assertThat(text(map)).isEqualTo("{1=\"a\", \"1\"=\"b\", [2]=null}");
    assertThat(json(map)).isEqualTo("{'1':'a','1#2':'b','[2]':null}");
  }

  @Test
  void depthIsLimitedSoACycleEnds() {
    assertThat(text(new Point(1, new Point(2, new Point(3, new Point(4, null))))))
        .isEqualTo("Point{x=1, next=Point{x=2, next=Point{x=3, next=Point{...}}}}");
    List<Object> cycle = new ArrayList<>();
    cycle.add(cycle);
    assertThat(text(cycle)).isEqualTo("[[[ArrayList{size=1}]]]");
  }

  @Test
  void lengthIsLimited() {
    assertThat(text("x".repeat(5000))).isEqualTo('"' + "x".repeat(200) + "... (5000 characters)\"");
    assertThat(text(new StringBuffer("x".repeat(5000)))).isEqualTo(text("x".repeat(5000)));
    assertThat(text("x".repeat(199) + "\ud83d\ude00")).contains("x... (201 characters)");
    assertThat(text(new byte[1000])).isEqualTo("[" + "0, ".repeat(20) + "... 980 more]");
    assertThat(text(BigInteger.ONE.shiftLeft(1_000_000))).isEqualTo("<a number of 1000001 bits>");
    Map<Integer, Integer> map = new TreeMap<>();
    IntStream.range(0, 25).forEach(i -> map.put(i, i));
    assertThat(json(map)).endsWith("'19':19,'...':'5 more'}");
    Object wide = "x".repeat(200);
    for (int depth = 0; depth < 3; depth++) {
      wide = Collections.nCopies(1000, wide);
    }
    assertThat(text(wide)).hasSizeBetween(2000, 2400);
  }

  @Test
  void theJdksContainersAreListedWithoutAskingTheirElements() {
    List<Nosy> one = List.of(new Nosy());
    Set<Nosy> keys = ConcurrentHashMap.newKeySet();
    keys.addAll(one);
    assertThat(
            Stream.of(
                one,
                keys,
                Set.copyOf(one),
                new HashSet<>(one),
                new TreeSet<>(one),
                new LinkedList<>(one),
                new ArrayList<>(one).subList(0, 1),
                new ConcurrentLinkedQueue<>(one),
                Collections.unmodifiableList(
                    Collections.checkedList(new Vector<>(one), Nosy.class))))
        .allSatisfy(container -> assertThat(text(container)).isEqualTo("[Nosy{}]"));
    Map<Nosy, Integer> map = Map.of(new Nosy(), 1);
    Properties properties = new Properties();
    properties.putAll(map);
    assertThat(
            Stream.of(
                map,
                properties,
                new Hashtable<>(map),
                new TreeMap<>(map),
                new ConcurrentHashMap<>(map),
                Collections.unmodifiableMap(new LinkedHashMap<>(map))))
        .allSatisfy(container -> assertThat(text(container)).isEqualTo("{Nosy{}=1}"));
  }

  @Test
  void aJdkContainerThatWouldCallTheApplicationIsShownByItsFields() {
    assertThat(text(Collections.unmodifiableList(new OwnList()))).contains("OwnList{modCount=0}");
    assertThat(text(new OwnList().subList(0, 1))).contains("OwnList{modCount=0}");
    TreeSet<Nosy> sorted = new TreeSet<>(List.of(new Nosy()));
    assertThat(text(sorted.tailSet(new Nosy()))).startsWith("TreeSet{m=");
    assertThat(text(new WeakHashMap<>(Map.of(new Nosy(), 1)))).startsWith("WeakHashMap{");
  }

  @Test
  void subclassesOfTheJdksClassesAreReadPastTheirOverrides() {
    List<Integer> list =
        new ArrayList<>(List.of(1)) {
          @Override
          public Iterator<Integer> iterator() {
            return ran("iterator", super.iterator());
          }

          @Override
          public int size() {
            return ran("size", 0);
          }
        };
    ConcurrentHashMap<Integer, Integer> map =
        new ConcurrentHashMap<>(Map.of(1, 2)) {
          @Override
          public Set<Map.Entry<Integer, Integer>> entrySet() {
            return ran("entrySet", Set.of());
          }

          @Override
          public int size() {
            return ran("size", 0);
          }
        };
    Date date =
        new Date(5) {
          @Override
          public long getTime() {
            return ran("getTime", 0L);
          }
        };
    assertThat(text(List.of(list, map, map.keySet()))).isEqualTo("[[1], {1=2}, [1]]");
    assertThat(text(date)).contains("fastTime=5");
  }

  @Test
  void aContainerIsReadWhileAnotherThreadHoldsItsLock() {
    List<Object> locked =
        List.of(
            new Vector<>(List.of(1)),
            new Hashtable<>(Map.of(1, 2)),
            Collections.synchronizedList(new ArrayList<>(List.of(1))),
            new StringBuffer("1"));
    for (Object value : locked) {
      synchronized (value) {
        assertThat(
                CompletableFuture.supplyAsync(() -> text(value))
                    .orTimeout(30, TimeUnit.SECONDS)
                    .join())
            .isIn("[1]", "{1=2}", "\"1\"");
      }
    }
  }

  @Test
  void aContainerThatChangesWhileItIsReadIsUnreadable() {
    List<Integer> list = new ArrayList<>(List.of(1));
    List<Integer> stale = list.subList(0, 1);
    list.add(2);
    assertThat(json(new Point(1, stale)))
        .isEqualTo("{'@type':'Point','x':1,'next':'<unreadable>'}");
  }

  @Test
  void anExceptionIsDescribedPastItsOverrides() {
    Throwable thrown =
        new IllegalStateException("outer", new Error("inner")) {
          @Override
          public String getMessage() {
            return ran("getMessage", "");
          }

          @Override
          public Throwable getCause() {
            return ran("getCause", null);
          }

          @Override
          public StackTraceElement[] getStackTrace() {
            return ran("getStackTrace", new StackTraceElement[0]);
          }
        };
    assertThat(text(thrown)).endsWith(": outer");
    new StackTraceCleaner(FORMATTER.throwables).clean(thrown);
    assertThat(FORMATTER.describe(thrown)).endsWith(": outer; caused by java.lang.Error: inner");
    assertThat(RAN).isEmpty();
  }

  @Test
  void causesThatFormACycleEnd() {
    Error first = new Error("a");
    first.initCause(new Error("b", first));
    new StackTraceCleaner(FORMATTER.throwables).clean(first);
    assertThat(FORMATTER.describe(first)).endsWith("java.lang.Error: a; ...");
  }
}

package io.protoweave.agent.internal.watch;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.PerClass;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Lists the contents of the JDK's collections and maps, where that runs no code of the application
 * and takes no lock. Being a JDK class is not enough for that: a wrapper calls what it wraps, a
 * range of a sorted map calls the comparator, and {@code WeakHashMap} locks its queue. So only the
 * classes that are named here are listed, and any other is shown by its fields.
 */
final class JdkContainers extends PerClass<JdkContainers.Reader> {
  /** Wrappers that are nested more deeply than this are shown by their fields. */
  private static final int MOST_WRAPPERS = 8;

  /** Their iterators call no method that can be overridden, so subclasses can be listed too. */
  private static final Set<Class<?>> EXTENSIBLE =
      Set.of(
          ArrayList.class,
          HashMap.class,
          LinkedHashMap.class,
          HashSet.class,
          LinkedHashSet.class,
          Hashtable.class,
          ConcurrentHashMap.class);

  /** The other classes that can be listed, by their names after {@code java.util.}. */
  private static final Pattern LISTABLE =
      Pattern.compile(
          "LinkedList|ArrayDeque|PriorityQueue|TreeMap|EnumMap|IdentityHashMap|(Regular|Jumbo)EnumSet"
              + "|Arrays\\$ArrayList|ArrayList\\$SubList"
              + "|(Linked)?HashMap\\$(Linked)?(KeySet|Values|EntrySet)"
              + "|ImmutableCollections\\$(List12|ListN|SubList|Set12|SetN|Map1|MapN)"
              + "|Collections\\$((Empty|Singleton)(List|Set|Map)|CopiesList)"
              + "|concurrent\\.(CopyOnWriteArray(List|Set)|ConcurrentSkipListMap)");

  /** These count their elements one by one, so their size is not asked for. */
  private static final Pattern UNCOUNTED =
      Pattern.compile("concurrent\\.ConcurrentLinked(Queue|Deque)");

  private static final Pattern WRAPPER =
      Pattern.compile("Collections\\$(Unmodifiable|Synchronized|Checked)\\w+(\\$\\w+)?");

  private static final String PACKAGE = "java.util.";

  /**
   * What a container holds.
   *
   * @param items the elements, or for a map its entries, which are of JDK classes
   * @param size -1 if it is not known
   */
  record Contents(Iterator<?> items, int size, boolean isMap) {}

  /** Reads the containers of one class. */
  interface Reader {
    @Nullable Contents read(Object container, JdkContainers containers, int wrappers);
  }

  private final JdkAccess access;

  JdkContainers(JdkAccess access) {
    this.access = access;
  }

  /** Returns null if the object is not a container that can be listed safely. */
  @Nullable Contents contentsOf(Object object) {
    return contentsOf(object, 0);
  }

  private @Nullable Contents contentsOf(@Nullable Object object, int wrappers) {
    return (object instanceof Collection || object instanceof Map) && wrappers <= MOST_WRAPPERS
        ? get(object.getClass()).read(object, this, wrappers)
        : null;
  }

  @Override
  protected Reader make(Class<?> type) {
    Class<?> base = type;
    while (!JdkAccess.isJdk(base)) {
      base = base.getSuperclass();
    }
    if (EXTENSIBLE.contains(base)) {
      return pastOverrides(base);
    }
    if (Vector.class.isAssignableFrom(base)) {
      return vector();
    }
    if (base == Properties.class) {
      return wrapper(access.getter(base, "map", ConcurrentHashMap.class));
    }
    if (base == TreeSet.class) {
      return keys(access.getter(base, "m", NavigableMap.class));
    }
    String name =
        type.getName().startsWith(PACKAGE) ? type.getName().substring(PACKAGE.length()) : "";
    if (LISTABLE.matcher(name).matches()) {
      return (container, containers, wrappers) -> listed(container);
    }
    if (name.startsWith("concurrent.ConcurrentHashMap$")) {
      return view(access.getter(type, "map", ConcurrentHashMap.class));
    }
    if (UNCOUNTED.matcher(name).matches()) {
      return (container, containers, wrappers) ->
          new Contents(((Collection<?>) container).iterator(), -1, false);
    }
    if (WRAPPER.matcher(name).matches() && !name.contains("CheckedEntrySet")) {
      return wrapper(
          Map.class.isAssignableFrom(type)
              ? access.getter(type, "m", Map.class)
              : access.getter(type, "c", Collection.class));
    }
    return (container, containers, wrappers) -> null;
  }

  private static Contents listed(Object container) {
    if (container instanceof Map<?, ?> map) {
      return new Contents(map.entrySet().iterator(), map.size(), true);
    }
    Collection<?> items = (Collection<?>) container;
    return new Contents(items.iterator(), items.size(), false);
  }

  private Reader pastOverrides(Class<?> base) {
    boolean isMap = Map.class.isAssignableFrom(base);
    // Hashtable.size takes the table's lock.
    MethodHandle size =
        base == Hashtable.class
            ? access.getter(base, "count", int.class)
            : access.exact(base, "size", int.class);
    // From JDK 21 on, LinkedHashMap.entrySet calls a method that can be overridden.
    boolean isSequenced = base == LinkedHashMap.class && Runtime.version().feature() >= 21;
    MethodHandle items;
    if (isSequenced) {
      items = access.exact(base, "sequencedEntrySet", JdkAccess.load("java.util.SequencedSet"));
    } else if (isMap) {
      items = access.exact(base, "entrySet", Set.class);
    } else {
      items = access.exact(base, "iterator", Iterator.class);
    }
    return (container, containers, wrappers) -> {
      Object found = requireNonNull(JdkAccess.call(items, container));
      return new Contents(
          isMap ? ((Set<?>) found).iterator() : (Iterator<?>) found,
          (int) requireNonNull(JdkAccess.call(size, container)),
          isMap);
    };
  }

  /** The methods of a {@code Vector} take its lock, so its array is read instead. */
  private Reader vector() {
    MethodHandle array = access.getter(Vector.class, "elementData", Object[].class);
    MethodHandle count = access.getter(Vector.class, "elementCount", int.class);
    return (container, containers, wrappers) -> {
      Object[] elements = (Object[]) requireNonNull(JdkAccess.call(array, container));
      int size = Math.min(elements.length, (int) requireNonNull(JdkAccess.call(count, container)));
      return new Contents(Arrays.asList(elements).subList(0, size).iterator(), size, false);
    };
  }

  /** A view of a {@code ConcurrentHashMap} asks the map for its size, which may be a subclass. */
  private static Reader view(MethodHandle map) {
    return (container, containers, wrappers) -> {
      Contents entries = containers.contentsOf(JdkAccess.call(map, container), wrappers + 1);
      return entries == null
          ? null
          : new Contents(((Collection<?>) container).iterator(), entries.size(), false);
    };
  }

  private static Reader wrapper(MethodHandle wrapped) {
    return (container, containers, wrappers) ->
        containers.contentsOf(JdkAccess.call(wrapped, container), wrappers + 1);
  }

  /**
   * A {@code TreeSet} is backed by a whole {@code TreeMap}, or by a range that cannot be listed.
   */
  private static Reader keys(MethodHandle backing) {
    return (container, containers, wrappers) ->
        JdkAccess.call(backing, container) instanceof TreeMap<?, ?> map
                && map.getClass() == TreeMap.class
            ? new Contents(map.keySet().iterator(), map.size(), false)
            : null;
  }
}

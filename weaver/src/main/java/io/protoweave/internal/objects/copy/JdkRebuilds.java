package io.protoweave.internal.objects.copy;

import io.protoweave.internal.runtime.jvm.RawField;
import java.util.Arrays;
import java.util.Collection;
import java.util.Hashtable;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Vector;
import java.util.WeakHashMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Copies, through their public methods, the JDK classes that cannot be copied field by field. Other
 * threads or the garbage collector may change their fields during the copy, and the fields refer to
 * the original's waiting threads and open iterators.
 */
final class JdkRebuilds {
  private JdkRebuilds() {}

  /**
   * Returns a new object with the same elements, of the JDK class that the original is or extends.
   * Returns null if the original's fields can be copied.
   */
  @SuppressWarnings("JdkObsolete")
  static @Nullable Object of(Object original) {
    if (original instanceof Map<?, ?> map) {
      return ofMap(map);
    }
    if (original instanceof Collection<?> items) {
      return ofCollection(items);
    }
    return original instanceof StringBuffer text ? new StringBuffer(text.toString()) : null;
  }

  @SuppressWarnings("JdkObsolete")
  private static @Nullable Object ofMap(Map<?, ?> map) {
    if (map instanceof ConcurrentHashMap) {
      return new ConcurrentHashMap<>(map);
    }
    if (map instanceof ConcurrentSkipListMap<?, ?> sorted) {
      return new ConcurrentSkipListMap<>(sorted);
    }
    if (map instanceof WeakHashMap) {
      return new WeakHashMap<>(map);
    }
    // A Properties keeps its entries in a ConcurrentHashMap, which is rebuilt in its turn.
    if (map instanceof Hashtable && !(map instanceof Properties)) {
      synchronized (map) {
        return new Hashtable<>(map);
      }
    }
    return null;
  }

  @SuppressWarnings("JdkObsolete")
  private static @Nullable Object ofCollection(Collection<?> items) {
    if (items instanceof Vector) {
      return new Vector<>(items);
    }
    if (items instanceof ConcurrentLinkedQueue) {
      return new ConcurrentLinkedQueue<>(items);
    }
    if (items instanceof ConcurrentLinkedDeque) {
      return new ConcurrentLinkedDeque<>(items);
    }
    if (items instanceof LinkedTransferQueue) {
      return new LinkedTransferQueue<>(items);
    }
    if (items instanceof PriorityBlockingQueue<?> queue) {
      return new PriorityBlockingQueue<>(queue);
    }
    if (items instanceof DelayQueue<?> queue) {
      return new DelayQueue<>(queue);
    }
    if (items instanceof SynchronousQueue) {
      return new SynchronousQueue<>(isFairHandOff(items));
    }
    Collection<Object> bounded = emptyWithSameCapacity(items);
    if (bounded != null) {
      bounded.addAll(Arrays.asList(items.toArray()));
    }
    return bounded;
  }

  /**
   * The capacity is read from a field, because {@code size() + remainingCapacity()} is not atomic.
   */
  private static @Nullable Collection<Object> emptyWithSameCapacity(Collection<?> queue) {
    if (queue instanceof LinkedBlockingQueue) {
      return new LinkedBlockingQueue<>((int) read(LinkedBlockingQueue.class, "capacity", queue));
    }
    if (queue instanceof LinkedBlockingDeque) {
      return new LinkedBlockingDeque<>((int) read(LinkedBlockingDeque.class, "capacity", queue));
    }
    if (queue instanceof ArrayBlockingQueue) {
      return new ArrayBlockingQueue<>(
          ((Object[]) read(ArrayBlockingQueue.class, "items", queue)).length,
          ((ReentrantLock) read(ArrayBlockingQueue.class, "lock", queue)).isFair());
    }
    return null;
  }

  /** JDK 17 records fairness in the class of a helper, and later JDKs in a field. */
  private static boolean isFairHandOff(Object queue) {
    return RawField.allOf(SynchronousQueue.class).stream()
        .map(field -> field.get(queue))
        .anyMatch(
            value ->
                value instanceof Boolean fair
                    ? fair
                    : value != null && value.getClass().getSimpleName().equals("TransferQueue"));
  }

  private static Object read(Class<?> declarer, String field, Object queue) {
    return Objects.requireNonNull(RawField.named(declarer, field).get(queue));
  }
}

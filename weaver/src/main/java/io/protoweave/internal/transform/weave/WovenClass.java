package io.protoweave.internal.transform.weave;

import io.protoweave.WeaveException;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * What has been done to one class, and what patches want of it. The JVM hands over the original
 * bytes on each retransformation, so all of it is done again each time. It does not refer to the
 * class, and so does not keep the loader alive.
 */
public final class WovenClass {
  /** Held while the class is changed on request. The transformer never takes it. */
  final Object changing = new Object();

  volatile RequestedChange wanted = RequestedChange.CODE;

  /** What the transformer last put into the class. */
  volatile @Nullable RequestedChange present;

  /** The class's default serial version as woven and as compiled, if no field could pin it. */
  volatile Map<Long, Long> serialVersions = Map.of();

  /** The names and types of its fields, in the order in which they were woven as it loaded. */
  volatile @Nullable List<String> fieldOrder;

  volatile boolean loadedWithAgent;

  /** Whether a change has been asked for since it loaded. */
  volatile boolean requested;

  /** Whether its static initialiser tells the {@link AwaitedClasses} of it. */
  volatile boolean awaited;

  final AtomicBoolean arrived = new AtomicBoolean();

  volatile boolean codeRewritten;
  volatile NewMembers members = NewMembers.NONE;
  volatile boolean bodiesCopied;
  volatile Set<String> twins = Set.of();
  volatile @Nullable String poison;
  volatile @Nullable WeaveException failure;

  /** The methods whose every call has gone to their stack since the class loaded. */
  volatile Set<String> redirected = Set.of();

  volatile boolean initsFromStart;

  /** What moved bodies are made from: the bytes that the class was last woven from. */
  private byte @Nullable [] input;

  private RequestedChange inputChange = RequestedChange.CODE;
  private int revision;

  public boolean bodiesCopied() {
    return bodiesCopied;
  }

  public boolean hasTwin(MethodInfo method) {
    return twins.contains(method.key());
  }

  /** Whether a method's body must be moved out of the class before a layer can call it. */
  public synchronized boolean hasHook(String key) {
    return inputChange.hooks().contains(key);
  }

  /** Grows whenever a body that was moved out of the class may have become stale. */
  public synchronized int revision() {
    return revision;
  }

  synchronized byte @Nullable [] input() {
    return input;
  }

  /**
   * Takes the bytes of a retransformation or a hot swap, and returns whether bodies have changed.
   * The JVM checks them only afterwards, so those that it is sure to reject are ignored.
   */
  synchronized boolean remember(byte[] bytes, RequestedChange change) {
    byte[] old = input;
    boolean sameBytes = Arrays.equals(old, bytes);
    if (old != null && !sameBytes && !schema(old).equals(schema(bytes))) {
      return false;
    }
    boolean changed =
        old != null && !(sameBytes && inputChange.superCalls().equals(change.superCalls()));
    input = bytes;
    inputChange = change;
    revision += changed ? 1 : 0;
    return changed;
  }

  /** Returns what a redefinition must leave as it is. */
  private static Set<String> schema(byte[] bytes) {
    ClassInfo info = ClassParser.parse(bytes);
    Set<String> schema = new HashSet<>(info.supertypes());
    info.fields()
        .forEach(field -> schema.add((char) field.access() + field.name() + field.descriptor()));
    info.methods().forEach(method -> schema.add((char) method.access() + method.key()));
    return schema;
  }
}

package io.protoweave.internal.weave;

import io.protoweave.WeaveException;
import io.protoweave.internal.plan.NewMembers;
import io.protoweave.internal.read.MethodInfo;
import java.util.Arrays;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What has been done to one class, and what patches want of it. The JVM hands over the original
 * bytes on each retransformation, so all of it is done again each time. It does not refer to the
 * class, and so does not keep the loader alive.
 */
public final class WovenClass {
  /** Held while the class is changed on request. The transformer never takes it. */
  final Object changing = new Object();

  volatile Change wanted = Change.CODE;

  volatile boolean loadedWithAgent;

  /** Whether a change has been asked for since it loaded. */
  volatile boolean requested;

  /** Whether its static initialiser tells the {@link Arrivals} of it. */
  volatile boolean awaited;

  volatile boolean codeRewritten;
  volatile NewMembers members = NewMembers.NONE;
  volatile boolean bodiesCopied;
  volatile Set<String> twins = Set.of();
  volatile @Nullable String poison;
  volatile @Nullable WeaveException failure;

  /** The methods whose every call has gone to their stack since the class loaded. */
  volatile Set<String> redirected = Set.of();

  volatile boolean initsFromStart;

  private byte @Nullable [] input;
  private Set<String> inputSuperCalls = Set.of();
  private int revision;

  public boolean bodiesCopied() {
    return bodiesCopied;
  }

  public boolean hasTwin(MethodInfo method) {
    return twins.contains(method.key());
  }

  public boolean hasHook(String key) {
    return wanted.hooks().contains(key);
  }

  /** Grows whenever a body that was moved out of the class may have become stale. */
  public synchronized int revision() {
    return revision;
  }

  synchronized byte @Nullable [] input() {
    return input;
  }

  /** Returns whether bodies differ from those of an earlier transformation. */
  synchronized boolean remember(byte[] bytes, Set<String> relinked) {
    boolean changed =
        input != null && !(Arrays.equals(input, bytes) && inputSuperCalls.equals(relinked));
    input = bytes;
    inputSuperCalls = relinked;
    revision += changed ? 1 : 0;
    return changed;
  }
}

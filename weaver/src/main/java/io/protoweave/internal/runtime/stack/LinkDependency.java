package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.invoke.MethodHandle;
import java.security.PrivilegedAction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Something that call sites are linked against: a class's stacks, a hook, a shape or a layer type.
 * It records those sites, so that a change can invalidate them.
 *
 * <p>{@link #LOCK} makes a patch atomic. It is held while every affected site is unlinked and the
 * layers change, and a site needs it to become linked again. So no site leads to the new layers
 * while another still leads to the old. A call that is already in progress is not stopped.
 *
 * <p>Linking is optimistic. It runs outside the lock, and is retried if {@code version} has changed
 * meanwhile.
 */
public abstract class LinkDependency {
  /** No user code runs under this lock. */
  static final Object LOCK = new Object();

  private static final int RECENT_PLACES = 32;
  private static final @Nullable Memo[] NONE = new Memo[1];

  /**
   * The linked sites. Each maps to its target, or to an empty value if the site caches the target
   * itself.
   */
  private final WeakIdentityMap<DependentSite, Optional<MethodHandle>> links =
      new WeakIdentityMap<>();

  /** The table sites that have a step which depends on this. It is guarded by {@link #LOCK}. */
  private final List<TableSite> tableSites = new ArrayList<>(0);

  private final Map<Object, Object> memos = new ConcurrentHashMap<>();

  /** A direct-mapped, copy-on-write cache in front of {@code memos}, for {@link #recall}. */
  private volatile @Nullable Memo[] recent = NONE;

  private long version;

  private record Memo(Object key, Object value) {}

  /** Returns the class whose layers this depends on. */
  public abstract ClassStacks stacks();

  final @Nullable MethodHandle linked(CachingCallSite site) {
    Optional<MethodHandle> target = links.get(site);
    return target == null ? null : target.orElse(null);
  }

  /** Has a table site invalidated together with this. The caller holds {@link #LOCK}. */
  final void watch(TableSite site) {
    tableSites.add(site);
  }

  /** Returns a number that changes each time that this is invalidated. */
  public final long version() {
    synchronized (LOCK) {
      return version;
    }
  }

  /** Records a site that starts with a target, unless this has changed since {@code seen}. */
  final boolean adopt(FixedCallSite site, long seen) {
    synchronized (LOCK) {
      if (seen == version) {
        links.putIfAbsent(site, Optional.empty());
      }
      return seen == version;
    }
  }

  final MethodHandle link(FixedCallSite site, Supplier<MethodHandle> linker) {
    return computeAndPublish(
        linker,
        target -> {
          if (links.compareAndSet(site, null, Optional.empty())) {
            site.setTarget(target);
          }
        });
  }

  final MethodHandle link(CachingCallSite site, Supplier<MethodHandle> linker) {
    MethodHandle test = site.testFor(this);
    return computeAndPublish(
        linker,
        target -> {
          boolean inSite = site.mayHold(this);
          if (links.compareAndSet(site, null, inSite ? Optional.empty() : Optional.of(target))
              && inSite) {
            site.add(this, test, target);
          }
        });
  }

  /**
   * The fast path of {@link #memo}: returns the value cached under this string instance, or null on
   * a miss. The key is compared by identity, which suits literals. The method is small enough for
   * the JIT to inline anywhere.
   */
  public final @Nullable Object recall(String key) {
    @Nullable Memo[] known = recent;
    Memo memo = known[key.hashCode() & (known.length - 1)];
    return memo != null && memo.key() == key ? memo.value() : null;
  }

  /**
   * Returns a value that is computed from the current layers, and caches it until this is
   * invalidated.
   */
  public final <T> T memo(Object key, Class<T> type, Supplier<T> maker) {
    return memo(key, type, maker, null);
  }

  /** As the other {@code memo}, but a value that {@code worthKeeping} rejects is not cached. */
  public final <T> T memo(
      Object key, Class<T> type, Supplier<T> maker, @Nullable Predicate<T> worthKeeping) {
    Object known = memos.get(key);
    if (known != null) {
      return type.cast(known);
    }
    return computeAndPublish(
        maker,
        new Consumer<>() {
          @Override
          public void accept(T value) {
            if (worthKeeping == null || worthKeeping.test(value)) {
              remember(key, requireNonNull(value));
            }
          }
        });
  }

  private void remember(Object key, Object value) {
    memos.put(key, value);
    @Nullable Memo[] next = Arrays.copyOf(recent, RECENT_PLACES);
    next[key.hashCode() & (RECENT_PLACES - 1)] = new Memo(key, value);
    recent = next;
  }

  private <T> T computeAndPublish(Supplier<T> maker, Consumer<T> keeper) {
    return Privileged.get(
        new PrivilegedAction<T>() {
          @Override
          public T run() {
            return retryUntilCurrent(maker, keeper);
          }
        });
  }

  private <T> T retryUntilCurrent(Supplier<T> maker, Consumer<T> keeper) {
    while (true) {
      long seen = version();
      T value;
      try {
        value = maker.get();
      } catch (RuntimeException e) {
        // The failure may be due to a concurrent change, so rethrow only if there was none.
        synchronized (LOCK) {
          if (seen == version) {
            throw e;
          }
        }
        continue;
      }
      synchronized (LOCK) {
        if (seen == version) {
          keeper.accept(value);
          return value;
        }
      }
    }
  }

  /** Invalidates all linked sites and cached values. The caller holds {@link #LOCK}. */
  final void unlink() {
    version++;
    memos.clear();
    recent = NONE;
    for (DependentSite site : links.keys()) {
      links.remove(site);
      site.remove(this);
    }
    for (TableSite site : tableSites) {
      site.invalidate();
    }
    tableSites.clear();
  }
}

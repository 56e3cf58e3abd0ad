package io.protoweave.internal.edit.live;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A call site whose target depends on which versions of classes are on. It links on its first call,
 * and again after each switch that concerns it.
 */
final class EditSite extends MutableCallSite {
  private static final MethodHandle RELINK = MemberHandles.own(EditSite.class, "relink");

  /** The linked sites. It is also the lock under which sites are linked and reset. */
  private static final WeakIdentityMap<EditSite, Boolean> LINKED = new WeakIdentityMap<>();

  private static volatile long generation;

  private final MemberRef member;
  private final Supplier<MethodHandle> linker;
  private final MethodHandle unlinked;

  /**
   * What the site runs while the gate is closed. Setting it as the target would let other threads
   * past the gate.
   */
  private volatile @Nullable Provisional provisional;

  private record Provisional(long generation, MethodHandle target) {}

  EditSite(MethodType type, MemberRef member, Supplier<MethodHandle> linker) {
    super(type);
    this.member = member;
    this.linker = linker;
    unlinked = MethodHandles.foldArguments(MethodHandles.exactInvoker(type), RELINK.bindTo(this));
    setTarget(unlinked);
  }

  MethodHandle relink() {
    while (true) {
      long seen = generation;
      Gate.pass();
      Provisional known = provisional;
      MethodHandle target =
          known != null && known.generation == seen
              ? known.target
              : Privileged.get(() -> linker.get().asType(type()));
      synchronized (LINKED) {
        if (seen == generation) {
          provisional = Gate.isClosed() ? new Provisional(seen, target) : null;
          if (provisional == null) {
            setTarget(target);
            LINKED.putIfAbsent(this, true);
          }
          return target;
        }
      }
    }
  }

  /** Makes the sites of some members link again, and those that are linking now start over. */
  static void reset(Predicate<MemberRef> isConcerned) {
    synchronized (LINKED) {
      generation = generation + 1;
      for (EditSite site : LINKED.keys()) {
        if (isConcerned.test(site.member)) {
          site.setTarget(site.unlinked);
          LINKED.remove(site);
        }
      }
    }
  }
}

package io.protoweave.agent.internal.live;

import io.protoweave.agent.internal.wire.TerminalText;
import io.protoweave.internal.edit.live.EditPatch;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.support.Types;
import java.lang.instrument.Instrumentation;
import java.util.List;

/**
 * Applies named patches to the targets that load after them, and takes a patch off there if it
 * fails.
 */
final class LateTargets {
  private static final long RECHECK_MILLIS = 500;

  private final Instrumentation instrumentation;
  private final NamedPatches patches;

  LateTargets(Instrumentation instrumentation, NamedPatches patches) {
    this.instrumentation = instrumentation;
    this.patches = patches;
  }

  /**
   * Returns what reports on a patch's edited classes in later loaders. The log is the application's
   * code, so another thread writes to it.
   */
  EditPatch.Listener listenerFor(NamedPatch patch) {
    return new EditPatch.Listener() {
      @Override
      public void applied(ClassLoader loader) {
        patches.later(() -> patches.journal().applied(patch, false), 0);
      }

      @Override
      public void failed(ClassLoader loader, String reason) {
        patch.failures.putIfAbsent(loader, reason);
        patches.later(() -> fail(patch, loader, reason), 0);
      }
    };
  }

  void arrived(Class<?> type) {
    for (NamedPatch patch : patches.list()) {
      if (patch.targets().contains(Types.nameOf(type)) && !patch.covers(type)) {
        catchUp(patch);
      }
    }
  }

  /**
   * Applies a patch to targets that have loaded since it was committed. A failure is recorded and
   * never reaches the target.
   *
   * <p>This may run inside a target's static initialiser, so it must not initialise the mixins.
   * Their initialisers would see the target's static fields unset, or deadlock with another
   * target's.
   */
  void catchUp(NamedPatch patch) {
    try {
      LoadedClasses classes = new LoadedClasses(instrumentation);
      for (ClassLoader loader : patch.uncovered(classes)) {
        catchUp(patch, classes, loader);
      }
    } catch (Throwable e) {
      fail(patch, ClassLoader.getSystemClassLoader(), TerminalText.reason(e));
    }
  }

  private void catchUp(NamedPatch patch, LoadedClasses classes, ClassLoader loader) {
    if (patch.edits().isPresent() && patch.failures.get(loader) != null) {
      // Its edited classes were refused there, and a patch goes on whole or not at all.
      return;
    }
    try {
      if (!extend(
          patch, patch.prepare(loader, patch.check(classes, loader), List.of(), List.of()))) {
        return;
      }
    } catch (Throwable e) {
      fail(patch, loader, TerminalText.reason(e));
      return;
    }
    patches.runClassHooks();
    patches.journal().applied(patch, false);
    recheckLater(patch);
  }

  private void fail(NamedPatch patch, ClassLoader loader, String reason) {
    patch.failures.putIfAbsent(loader, reason);
    patches
        .journal()
        .warn("Patch " + patch.order.name() + " failed, and its target runs without it: " + reason);
  }

  /** Polls a patch's pending mixins until each has been initialised or has failed. */
  private void recheckLater(NamedPatch patch) {
    if (patch.pending.isEmpty() || patches.find(patch.order.name()) != patch) {
      return;
    }
    Runnable recheck =
        () -> {
          dropFailedMixins(patch);
          recheckLater(patch);
        };
    patches.later(recheck, RECHECK_MILLIS);
  }

  /**
   * Removes a patch's layers if a mixin's static initialiser failed on first use. Every later call
   * of the target's method would otherwise throw {@code NoClassDefFoundError}.
   */
  void dropFailedMixins(NamedPatch patch) {
    for (NamedPatch.PendingMixin pending : List.copyOf(patch.pending)) {
      Class<?> mixin = pending.type().get();
      ClassPatch layers = pending.layers().get();
      ClassLoader loader = pending.loader().get();
      if (mixin == null || layers == null || loader == null || StaticMemory.isInitialised(mixin)) {
        patch.pending.remove(pending);
        continue;
      }
      String failure = ClassInitialisation.failure(instrumentation, mixin).orElse(null);
      if (failure != null && takeOff(patch, layers, loader, failure)) {
        patches.runClassHooks();
        fail(patch, loader, failure);
      }
    }
  }

  private boolean takeOff(NamedPatch patch, ClassPatch layers, ClassLoader loader, String failure) {
    synchronized (patches) {
      boolean isOn = patches.find(patch.order.name()) == patch && patch.layers().contains(layers);
      if (isOn) {
        patches.swap(List.of(), List.of(layers));
        patch.remove(layers, loader);
        patch.failures.putIfAbsent(loader, failure);
        patch.pending.removeIf(pending -> pending.layers().refersTo(layers));
      }
      return isOn;
    }
  }

  private boolean extend(NamedPatch patch, NamedPatch.Prepared prepared) {
    synchronized (patches) {
      boolean wanted =
          patches.find(patch.order.name()) == patch
              && !patch.hasGivenUp()
              && !prepared.targets().isEmpty()
              && prepared.targets().stream().noneMatch(patch::covers);
      if (wanted) {
        patches.swap(List.of(prepared.layers()), List.of());
        patch.add(prepared);
      }
      return wanted;
    }
  }
}

package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.jvm.AwaitedClasses;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.WarningPrinter;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.MethodHook;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.plan.MethodSlot;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a hook in each implementation of the abstract methods that one interface layer is on. The
 * layer itself stays on the interface, so it goes on and off for all classes at one instant.
 *
 * <p>Loaded classes get their hooks when the patch is prepared. A later class gets them as it
 * starts to initialise, which is before it has an object; see {@link AwaitedClasses}. The hooks are
 * held weakly, since an implementation's loader may be dropped long before the interface's.
 */
final class ImplementationHooks {
  private static final long JDK_CHECK_NANOS = 1_000_000_000;

  /** The layers that later classes must get. A patch that is never applied is simply collected. */
  private static final WeakIdentityMap<ImplementationHooks, Boolean> LIVE = new WeakIdentityMap<>();

  private final LayerType layer;
  private final Class<?> declarer;
  private final List<MethodSlot> slots;
  private final WeakIdentityMap<Class<?>, Boolean> examined = new WeakIdentityMap<>();
  private final WeakIdentityMap<MethodHook, Boolean> hooks = new WeakIdentityMap<>();

  /**
   * Warnings that wait until the layer is on. It is guarded by this object, as {@link #isOn} is.
   */
  private final List<String> warnings = new ArrayList<>();

  private boolean isOn;

  /** The classes that were loaded at first, until they have been given their hooks. */
  private @Nullable Implementations unprepared;

  private ImplementationHooks(LayerType layer, List<MethodSlot> slots) {
    this.layer = layer;
    this.slots = slots;
    declarer = layer.stacks().type();
  }

  /** Starts to follow the implementations, and checks those that are loaded. */
  static ImplementationHooks of(LayerType layer, List<MethodSlot> slots, Problems problems) {
    ImplementationHooks made = new ImplementationHooks(layer, slots);
    // Later classes are awaited first, so that none comes between that and the list of loaded ones.
    made.follow(true);
    Implementations loaded = Implementations.among(made.takeUnexamined(), made.declarer, slots);
    loaded.check(problems);
    made.unprepared = loaded;
    if (!loaded.refusals().isEmpty()) {
      made.follow(false);
    }
    return made;
  }

  private void follow(boolean starts) {
    synchronized (LIVE) {
      if (starts) {
        LIVE.putIfAbsent(this, true);
      } else {
        LIVE.remove(this);
      }
      Set<String> names = new HashSet<>();
      LIVE.keys().forEach(each -> names.add(Types.nameOf(each.declarer)));
      Jvm.awaitImplementations(names, ImplementationHooks::arrived);
    }
  }

  private List<Class<?>> takeUnexamined() {
    List<Class<?>> types = new ArrayList<>();
    for (Class<?> type : Implementations.candidates(declarer)) {
      if (examined.compareAndSet(type, null, true)) {
        types.add(type);
      }
    }
    return types;
  }

  /** Retransforms the loaded implementations. */
  void prepare() {
    Implementations loaded = requireNonNull(unprepared);
    unprepared = null;
    install(loaded);
    // The JVM may have been about to list a class that had passed the transformer already.
    takeUnexamined().forEach(this::cover);
  }

  private static void arrived(Class<?> type) {
    for (ImplementationHooks each : LIVE.keys()) {
      if (Implementations.isCandidate(type, each.declarer)) {
        each.examined.putIfAbsent(type, true);
        each.cover(type);
        each.printWarnings();
      }
    }
  }

  /**
   * Gives one class its hooks. A failure is reported, and never reaches the class's initialiser.
   */
  private void cover(Class<?> type) {
    try {
      Implementations one = Implementations.among(List.of(type), declarer, slots);
      install(one);
      if (!one.members().isEmpty() && !Jvm.describe(type).atLoad().awaited()) {
        warnIfOn(
            type.getName()
                + " was loaded where the agent could not wait for it, so its first calls may have run without the layer on "
                + declarer.getName()
                + ".");
      }
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      warn(
          List.of(
              type.getName()
                  + " implements "
                  + declarer.getName()
                  + ", but runs without its layer: "
                  + e));
    }
  }

  private void install(Implementations found) {
    HookInstallation installation = new HookInstallation();
    Problems problems = new Problems();
    for (Implementations.Member member : found.members()) {
      installation.add(layer, member.type(), member.slot(), problems);
      if (Implementations.isProxy(member.type().type())) {
        layer.stacks().expectProxies();
      }
    }
    problems.throwIfAny();
    installation.prepare();
    adopt(installation.hooks());
    warn(found.leftOut());
    warn(found.refusals());
  }

  private synchronized void adopt(List<MethodHook> installed) {
    for (MethodHook hook : installed) {
      if (hooks.compareAndSet(hook, null, true) && isOn) {
        hook.use(layer, true);
      }
    }
  }

  /** Switches the hooks on before the layer's commit, or off for good after its removal. */
  void use(boolean starts) {
    synchronized (this) {
      isOn = starts;
      hooks.keys().forEach(hook -> hook.use(layer, starts));
    }
    if (!starts) {
      follow(false);
    }
  }

  /** Does what must wait until the layer is on and no lock is held. */
  void committed() {
    printWarnings();
    if (Jvm.isJdk(declarer)) {
      WeakReference<ImplementationHooks> weak = new WeakReference<>(this);
      Thread thread =
          Privileged.getForThreads(
              () ->
                  new Thread(null, () -> followJdk(weak), "protoweave-implementations", 0, false));
      thread.setDaemon(true);
      thread.setContextClassLoader(null);
      thread.start();
    }
  }

  /**
   * The weaver cannot run while a class of the JDK loads, because it may be the one that needs the
   * class. So the JDK's later implementations of its own interfaces are found by polling.
   */
  private static void followJdk(WeakReference<ImplementationHooks> weak) {
    do {
      LockSupport.parkNanos(JDK_CHECK_NANOS);
    } while (Privileged.get(() -> coverUnexamined(weak.get())));
  }

  private static boolean coverUnexamined(@Nullable ImplementationHooks hooks) {
    if (hooks == null || LIVE.get(hooks) == null) {
      return false;
    }
    hooks.takeUnexamined().forEach(hooks::cover);
    hooks.printWarnings();
    return true;
  }

  private synchronized void warn(List<String> more) {
    more.forEach(warning -> warnings.add("Warning: " + warning));
  }

  private synchronized void warnIfOn(String warning) {
    if (isOn) {
      warn(List.of(warning));
    }
  }

  private void printWarnings() {
    List<String> due = new ArrayList<>();
    synchronized (this) {
      if (isOn) {
        due.addAll(warnings);
        warnings.clear();
      }
    }
    WarningPrinter.print(layer.plan().pool(), due);
  }
}

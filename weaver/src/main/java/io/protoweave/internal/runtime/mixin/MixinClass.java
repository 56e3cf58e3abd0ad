package io.protoweave.internal.runtime.mixin;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ObjectAllocator;
import io.protoweave.internal.runtime.jvm.ObjectFactories;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.emit.SubtypeEmitter;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A loaded mixin class whose code has been rewritten. */
public final class MixinClass {
  private static final ClassValue<MixinClass> ALL =
      new PerClass<>() {
        @Override
        protected MixinClass make(Class<?> type) {
          return new MixinClass(type);
        }
      };

  private static final WeakIdentityMap<Class<?>, Boolean> FAILED = new WeakIdentityMap<>();

  private final Class<?> type;
  private final MixinInfo info;
  private final MethodTable table;
  private volatile @Nullable Class<?> concrete;
  private volatile @Nullable Supplier<Object> constructor;
  private volatile @Nullable Object shared;

  private MixinClass(Class<?> type) {
    this.type = type;
    ClassPool pool = Jvm.pools().of(type.getClassLoader());
    info = MixinInfo.of(pool, Types.nameOf(type));
    table = ClassPlan.of(pool, info.name()).table();
    for (String name : info.code()) {
      Class<?> code = MemberHandles.load(name, type.getClassLoader());
      if (!Jvm.describe(code).wasWovenAtLoad()) {
        checkLoadedEarly(pool, pool.get(name));
        Jvm.rewrite(code);
      }
    }
  }

  /**
   * Returns a mixin, ready to be linked.
   *
   * @throws WeaveException if it breaks a rule
   */
  public static MixinClass of(Class<?> type) {
    return ALL.get(type);
  }

  private static void checkLoadedEarly(ClassPool pool, ClassInfo code) {
    for (MethodInfo method : code.methods()) {
      if (pool.kind(code.name()) == ClassKind.MIXIN
          && method.is(ACC_SYNCHRONIZED)
          && !method.is(ACC_STATIC)) {
        throw Problems.error(
            "A synchronized method must lock the target, but this class was loaded before the agent could change that.",
            method.place(),
            "Write synchronized (self) { .. } in the method instead.");
      }
    }
  }

  /** Runs its static initialiser now, so that a failure there refuses the patch. */
  public void initialise() {
    try {
      Jvm.initialise(type);
    } catch (Error e) {
      // The JVM wraps an initialiser's exceptions, but passes its errors on as they are.
      FAILED.putIfAbsent(type, true);
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new WeaveException(
          "The static initialiser of "
              + info.info().place()
              + " failed: "
              + cause
              + "\n  Mend it, and apply the patch again.",
          cause);
    }
  }

  /** Whether {@link #initialise} has failed for a class. */
  public static boolean hasFailed(Class<?> type) {
    return FAILED.get(type) != null;
  }

  public MixinInfo info() {
    return info;
  }

  boolean hasState() {
    return info.hasState();
  }

  boolean hasTwin(MethodInfo method) {
    return Jvm.describe(declarer(method.owner())).hasTwin(method);
  }

  /**
   * Whether every written instance method, except abstract methods and shadows, has a twin, so none
   * uses {@code this} as a value.
   */
  boolean isAllTwins() {
    for (ClassInfo declarer : new TypeHierarchy(info.pool()).classChain(info.name())) {
      for (MethodInfo method :
          declarer.name().equals(ApiNames.MIXIN) || declarer.superName() == null
              ? List.<MethodInfo>of()
              : declarer.methods()) {
        if (method.isWritten()
            && !method.is(ACC_STATIC | ACC_ABSTRACT)
            && !method.has(ApiNames.SHADOW)
            && !hasTwin(method)) {
          return false;
        }
      }
    }
    return true;
  }

  /**
   * Returns the method that a virtual call would run. {@code @Init} and {@code @Created} methods
   * are never overridden.
   */
  MethodInfo callee(MethodInfo method) {
    MethodSlot slot =
        method.is(ACC_PRIVATE | ACC_STATIC) || method.runsForNewObjects()
            ? null
            : table.containing(method);
    return slot == null ? method : slot.top();
  }

  /** Whether a virtual call of the method would run another one. */
  boolean overrides(MethodInfo method) {
    MethodSlot slot = method.is(ACC_PRIVATE) ? null : table.containing(method);
    return !method.is(ACC_PRIVATE) && (slot == null || !slot.top().isSame(method));
  }

  Class<?> declarer(String name) {
    return requireNonNull(MemberHandles.supertype(type, name));
  }

  /** Returns the shared instance on which twins run if the mixin has no fields. */
  Object shared() {
    Object instance = shared;
    if (instance == null) {
      instance = ObjectAllocator.allocate(concrete());
      shared = instance;
    }
    return instance;
  }

  /** Returns the class of the instances. For an abstract mixin, it is a generated subclass. */
  private Class<?> concrete() {
    Class<?> found = concrete;
    if (found == null) {
      found =
          info.info().is(ACC_ABSTRACT)
              ? ObjectFactories.defineSubclass(type, SubtypeEmitter.concreteMixin(info))
              : type;
      concrete = found;
    }
    return found;
  }

  Supplier<Object> constructor() {
    Supplier<Object> found = constructor;
    if (found == null) {
      found = ObjectFactories.of(concrete());
      constructor = found;
    }
    return found;
  }
}

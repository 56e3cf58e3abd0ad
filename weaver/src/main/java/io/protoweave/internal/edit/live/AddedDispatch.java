package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;

import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Does for a virtual method that the JVM does not know what the JVM does for others: it selects the
 * override for each class of receiver.
 */
final class AddedDispatch extends MutableCallSite {
  private static final int MOST_INLINED_CLASSES = 4;
  private static final MethodHandle MISS = MemberHandles.own(AddedDispatch.class, "miss");
  private static final MethodHandle HAS_CLASS = MemberHandles.own(AddedDispatch.class, "hasClass");
  private static final MethodHandle FAIL = MemberHandles.own(AddedDispatch.class, "fail");

  private final Class<?> caller;
  private final Class<?> declarer;
  private final MemberRef called;
  private final Set<Class<?>> inlined = new HashSet<>();
  private volatile boolean isFull;

  private final ClassValue<MethodHandle> selected =
      new PerClass<>() {
        @Override
        protected MethodHandle make(Class<?> receiver) {
          return Privileged.get(() -> select(receiver).asType(type()));
        }
      };

  AddedDispatch(Class<?> caller, Class<?> declarer, MemberRef called, MethodType type) {
    super(type);
    this.caller = caller;
    this.declarer = declarer;
    this.called = called;
    setTarget(MethodHandles.foldArguments(MethodHandles.exactInvoker(type), MISS.bindTo(this)));
  }

  MethodHandle miss(Object receiver) {
    Class<?> type = receiver.getClass();
    MethodHandle target = selected.get(type);
    if (!isFull && Jvm.outlives(type, caller)) {
      inline(type, target);
    }
    return target;
  }

  private synchronized void inline(Class<?> type, MethodHandle target) {
    if (!isFull && inlined.add(type)) {
      setTarget(MethodHandles.guardWithTest(HAS_CLASS.bindTo(type), target, getTarget()));
      isFull = inlined.size() == MOST_INLINED_CLASSES;
    }
  }

  static boolean hasClass(Class<?> type, Object receiver) {
    return receiver.getClass() == type;
  }

  private MethodHandle select(Class<?> receiver) {
    if (ProxyClasses.bypass(receiver, declarer)
        && !Types.mayBeNestmates(Types.nameOf(caller), called.owner())) {
      return failing(
          receiver.getName() + " is a proxy, which does not know the added method " + spell());
    }
    // Code that outlasts its patch goes by the classes as they last were.
    ClassEdit edit = EditedClass.of(declarer).edit();
    boolean isCurrent =
        edit != null
            && edit.versions().wanted().method(called.name() + called.descriptor()) != null;
    ClassPool pool = Jvm.pools().of(receiver);
    Members members = new Members(name -> describe(receiver, name, isCurrent, pool));
    MethodInfo declared = members.method(called);
    MethodInfo method =
        declared == null
            ? null
            : members.select(members.ancestry(Types.nameOf(receiver)), declared);
    if (method == null && EditedClass.of(declarer).home().companionOf(called) != null) {
      return EditLinker.method(EditedClass.of(declarer), false, called);
    }
    if (method == null || method.is(ACC_ABSTRACT)) {
      return failing(receiver.getName() + " does not implement " + spell());
    }
    Class<?> owner = requireNonNull(MemberHandles.supertype(receiver, method.owner()));
    ClassEdit its = editOf(owner, isCurrent);
    return its != null && its.versions().adds(method)
        ? EditLinker.method(EditedClass.of(owner), false, method.ref())
        : MemberHandles.exact(owner, method);
  }

  private static @Nullable ClassInfo describe(
      Class<?> receiver, String name, boolean isCurrent, ClassPool pool) {
    Class<?> type = MemberHandles.supertype(receiver, name);
    ClassEdit edit = type == null ? null : editOf(type, isCurrent);
    return edit != null ? edit.versions().wanted() : pool.find(name);
  }

  private static @Nullable ClassEdit editOf(Class<?> type, boolean isCurrent) {
    LoaderEdits home = LoaderEdits.ifAny(type.getClassLoader());
    if (home == null) {
      return null;
    }
    return isCurrent
        ? home.state().edits().get(Types.nameOf(type))
        : home.latestEdit(Types.nameOf(type));
  }

  private String spell() {
    return Types.spell(called.owner())
        + "."
        + Types.spell(called.name(), List.of(Type.getArgumentTypes(called.descriptor())));
  }

  private MethodHandle failing(String message) {
    return MethodHandles.dropArguments(FAIL.bindTo(message), 0, type().parameterList());
  }

  static Object fail(String message) {
    throw new AbstractMethodError(message);
  }
}

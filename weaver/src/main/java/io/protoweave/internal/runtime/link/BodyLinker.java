package io.protoweave.internal.runtime.link;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.runtime.stack.Reentry;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.runtime.step.BodyStep;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.runtime.step.StackTypes;
import io.protoweave.internal.transform.emit.BodyCopyRules;
import io.protoweave.internal.transform.emit.MemberEmitter;
import io.protoweave.internal.transform.plan.LoadTimeStack;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.weave.WovenClass;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Modifier;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Links the step that runs a method's code as compiled, past its hook. It takes the first way that
 * is open:
 *
 * <ol>
 *   <li>A marked class has a private copy of each body, unless a debugger may be attached.
 *   <li>A method without a hook is simply called, from a marked subclass if one can make the call.
 *   <li>Any other is left to a {@link BodyStep}.
 * </ol>
 */
final class BodyLinker {
  /** Gives a fresh clone its own state, and returns the clone. */
  static final ValueFunction CLONED = new Cloned();

  private static final String CLONE_STACK =
      "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";

  private BodyLinker() {}

  /** The step's receivers are of the class {@code from}, which is the owner or a subtype of it. */
  static Object link(ClassStacks owner, MethodInfo method, MethodSlot slot, ClassStacks from) {
    StackType type = StepLinker.typeOf(slot);
    Class<?> host = owner.type();
    WovenClass woven = Jvm.describe(host);
    if (woven.hasBodyCopies() && MemberEmitter.hasBodyCopy(method)) {
      return MethodSteps.calling(type, privateCopy(host, method));
    }
    Object step =
        woven.formOf(method.key()) == null
            ? MethodSteps.calling(type, withoutHook(host, method, slot, from))
            : pastHook(owner, method, woven, type);
    if (!method.name().equals("clone")
        || method.is(ACC_STATIC)
        || !type.callDescriptor().equals(CLONE_STACK)) {
      return step;
    }
    return MethodSteps.calling(
        MethodHandles.filterReturnValue(StackTypes.asHandle(type, step), CLONED.takingOne()));
  }

  private static Callee withoutHook(
      Class<?> host, MethodInfo method, MethodSlot slot, ClassStacks from) {
    for (Class<?> at = from.type();
        at != host && at.getSuperclass() != null;
        at = at.getSuperclass()) {
      if (copiesSuperCall(at, method) && superReaches(at, slot, host, method)) {
        return privateCopy(at, method);
      }
    }
    return exact(host, method);
  }

  /** Whether {@code super.m(..)} in a subclass runs the host's method, and no layer on its way. */
  private static boolean superReaches(
      Class<?> subclass, MethodSlot slot, Class<?> host, MethodInfo method) {
    HookLocation reached = HookLocation.of(ClassStacks.of(subclass.getSuperclass()), slot);
    if (reached == null || !reached.method().key().equals(method.key())) {
      return false;
    }
    Class<?> owner = reached.owner().type();
    if (reached.isCompiled()) {
      return owner == host;
    }
    // An override that the agent has added only calls super, unless it is an entry or has a hook.
    WovenClass woven = Jvm.describe(owner);
    return !woven.members().hasEntry(method.key())
        && woven.formOf(method.key()) == null
        && superReaches(owner, slot, host, method);
  }

  private static boolean copiesSuperCall(Class<?> subclass, MethodInfo method) {
    WovenClass woven = Jvm.describe(subclass);
    for (MethodSlot entry :
        woven.hasBodyCopies() ? woven.members().entries() : List.<MethodSlot>of()) {
      if (entry.top().key().equals(method.key())) {
        return LoadTimeStack.copiesSuperCall(ClassStacks.of(subclass).plan(), entry);
      }
    }
    return false;
  }

  private static Object pastHook(
      ClassStacks owner, MethodInfo method, WovenClass woven, StackType type) {
    Reentry reentry = owner.hook(method.key()).reentry();
    Class<?> host = owner.type();
    boolean canNameTypes = canNameTypes(host, method);
    boolean mayCallVirtually =
        canNameTypes && canBeOverridden(host, method) && !Modifier.isAbstract(host.getModifiers());
    BodyStep step =
        new BodyStep(
            type,
            exact(host, method),
            mayCallVirtually ? Callee.of(host, method, Operand.Input.SELF) : null);
    BodyCopyRules.Verdict verdict =
        canNameTypes ? woven.verdictOn(method.key()) : BodyCopyRules.Verdict.NEVER;
    return switch (verdict) {
      case NEVER -> step.reentering(reentry);
      case UNTIL_IT_THROWS -> step.copying(woven.bodyOf(method), reentry);
      case ALWAYS -> step.copying(woven.bodyOf(method), null);
    };
  }

  private static Callee privateCopy(Class<?> host, MethodInfo method) {
    String descriptor = SyntheticNames.bodyDescriptor(method.descriptor());
    if (canNameTypes(host, method)) {
      return Callee.of(host, method, Operand.Input.SELF).overload(descriptor, Operand.NULL);
    }
    MethodHandle copy = MemberHandles.method(host, opcodeOf(method), method.name(), descriptor);
    return throughHandle(
        host,
        method,
        MethodHandles.insertArguments(copy, copy.type().parameterCount() - 1, (Object) null));
  }

  /**
   * Returns a call of exactly this method. Another class can skip the overrides of a method only
   * through a handle.
   */
  private static Callee exact(Class<?> host, MethodInfo method) {
    if (!canNameTypes(host, method)) {
      return throughHandle(host, method, MemberHandles.exact(host, method));
    }
    if (!canBeOverridden(host, method)) {
      return Callee.of(host, method, Operand.Input.SELF);
    }
    return throughHandle(
        host,
        method,
        MemberHandles.resolve(Jvm.in(host), host, INVOKESPECIAL, method.name(), method.descriptor())
            .asFixedArity());
  }

  private static boolean canBeOverridden(Class<?> host, MethodInfo method) {
    return !method.is(ACC_STATIC | ACC_PRIVATE | ACC_FINAL)
        && !Modifier.isFinal(host.getModifiers());
  }

  private static Callee throughHandle(Class<?> host, MethodInfo method, MethodHandle handle) {
    return method.is(ACC_STATIC)
        ? Callee.of(host, handle)
        : Callee.of(host, handle, Operand.Input.SELF);
  }

  private static int opcodeOf(MethodInfo method) {
    return method.is(ACC_STATIC) ? INVOKESTATIC : INVOKESPECIAL;
  }

  private static boolean canNameTypes(Class<?> host, MethodInfo method) {
    return MemberHandles.canNameTypes(host, method.descriptor());
  }

  private record Cloned() implements ValueFunction {
    @Override
    public @Nullable Object apply(@Nullable Object copy, @Nullable Object unused) {
      if (copy != null && StateStorage.isEmbeddedIn(copy)) {
        Jvm.extension().cloned(copy);
      }
      StateStorage.cloned(copy);
      return copy;
    }
  }
}

package io.protoweave.internal.objects.field;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.objects.copy.FrameworkProxies;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ObjectAllocator;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.Problems;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Creates derived objects, whose fields read through to a prototype until they are written. The
 * prototype is not modified, and has no reference to its children.
 */
public final class Deriver {
  private static final MethodType TYPE = methodType(Object.class, Object.class);

  private static final MethodHandle FENCE =
      MemberHandles.method(VarHandle.class, INVOKESTATIC, "storeStoreFence", "()V");

  /**
   * This {@code (prototype)Object} handle returns a new object that is derived from its argument.
   */
  public static final MethodHandle DERIVE =
      MethodHandles.guardWithTest(
          HandleCalls.IS_NULL,
          ApiExceptions.throwing(
              TYPE,
              Deriver.class,
              "The prototype is null.\n  in the call of derive\n  Pass a value."),
          CachingCallSite.byClass(TYPE, Deriver.class, stacks -> link(stacks.type()))
              .dynamicInvoker());

  private Deriver() {}

  /** A proxy's own fields are empty, so the prototype is the object behind it. */
  static @Nullable Object deriveFromTarget(Object proxy) {
    return HandleCalls.call(DERIVE, FrameworkProxies.unwrap(proxy, "Prototypes.derive"));
  }

  private static MethodHandle link(Class<?> type) {
    if (FrameworkProxies.isProxy(type)) {
      return MemberHandles.own(Deriver.class, "deriveFromTarget");
    }
    check(type);
    ManagedLayout layout = ManagedLayout.of(type);
    // Each step is a (child, prototype)void. The result allocates the child, runs the steps and
    // returns the child, so it is a (prototype)Object.
    List<MethodHandle> steps = new ArrayList<>();
    steps.add(requireNonNull(layout.chain()).prototype.setter());
    for (RawField field : copied(type)) {
      steps.add(MethodHandles.filterArguments(field.setter(), 1, field.getter()));
    }
    layout.fields().forEach(field -> steps.add(field.inheritor()));
    // Publish safely, as the end of a constructor does for final fields (JLS 17.5).
    steps.add(MethodHandles.dropArguments(FENCE, 0, Object.class, Object.class));
    MethodHandle child =
        MethodHandles.dropArguments(MethodHandles.identity(Object.class), 1, Object.class);
    return MethodHandles.foldArguments(
        MethodHandles.foldArguments(child, inTurn(steps)), ObjectAllocator.of(type));
  }

  /** Returns the fields that are copied to the child, because they cannot read through. */
  static List<RawField> copied(Class<?> type) {
    List<RawField> fields = new ArrayList<>(RawField.allOf(type));
    fields.removeIf(RawField::isPlumbing);
    ManagedLayout.of(type).fields().forEach(field -> fields.remove(field.raw()));
    return fields;
  }

  /**
   * Combines steps to run in order. They are nested as a balanced tree, so that many fields stay
   * within the JIT's inlining depth.
   */
  private static MethodHandle inTurn(List<MethodHandle> steps) {
    int half = steps.size() / 2;
    return half == 0
        ? steps.get(0)
        : MethodHandles.foldArguments(
            inTurn(steps.subList(half, steps.size())), inTurn(steps.subList(0, half)));
  }

  private static void check(Class<?> type) {
    if (ClassStacks.of(type).plan().isSingleton()) {
      throw refusal(
          type, "there may be no other object like it", "Derive from an object that it holds.");
    }
    if (MemberHandles.supertype(type, ApiNames.DELEGATING) == null) {
      throw refusal(type, "it is not Delegating", "Let its class implement Delegating.");
    }
    for (Class<?> at = type;
        at != null && MemberHandles.supertype(at, ApiNames.DELEGATING) != null;
        at = at.getSuperclass()) {
      if (!Jvm.describe(at).hasGainedMembers()) {
        throw refusal(
            type,
            at.getName() + " was not woven as it loaded",
            "Start with -javaagent, and check its include= and exclude=. A lambda, proxy or mock cannot be a prototype.");
      }
      List<Class<?>> early = EarlyFieldUsers.using(at);
      if (!early.isEmpty()) {
        throw refusal(
            type,
            early.get(0).getName() + " uses its fields, and was loaded before the agent",
            "Start with -javaagent, or use methods instead of the fields there.");
      }
    }
  }

  private static WeaveException refusal(Class<?> type, String reason, String instead) {
    return Problems.error(
        "No object can be derived from a " + type.getName() + ", because " + reason + ".",
        "Prototypes.derive",
        instead);
  }
}

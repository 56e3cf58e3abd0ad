package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.GETFIELD;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.SubtypeEmitter;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.OverloadRules;
import io.protoweave.internal.transform.plan.OverloadSelection;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Implements {@code Prototypes.as}. A view is a generated object that implements an interface by
 * forwarding each call to the methods that its target has at that moment.
 */
public final class InterfaceViews {
  private static final ClassValue<MethodHandle> CONSTRUCTORS =
      new PerClass<>() {
        @Override
        protected MethodHandle make(Class<?> contract) {
          byte[] bytes = SubtypeEmitter.view(Types.nameOf(contract), methodsOf(contract));
          return MemberHandles.erase(
              Jvm.hiddenConstructor(
                  contract, bytes, List.of(), methodType(void.class, Object.class)));
        }
      };

  private InterfaceViews() {}

  public static Object as(Object target, Class<?> contract) throws Throwable {
    if (contract.isInstance(target)) {
      return target;
    }
    String subject = target.getClass().getName() + " cannot be seen as " + contract.getTypeName();
    if (!canImplement(contract)) {
      throw Problems.error(
          subject + ", which is not an interface that any class may implement.",
          "Prototypes.as",
          "Use an interface that is not sealed.");
    }
    List<String> missing = lacking(StackPosition.top(ObjectLayers.of(target).shape()), contract);
    if (!missing.isEmpty()) {
      throw Problems.error(
          subject + ". It lacks " + String.join(", ", missing) + ".",
          "Prototypes.as",
          "Add them to its class, or with a mixin.");
    }
    return (Object) CONSTRUCTORS.get(contract).invokeExact(target);
  }

  /**
   * Returns the signatures of the interface's abstract methods that nothing at or beneath a
   * position implements.
   */
  public static List<String> lacking(StackPosition top, Class<?> contract) {
    List<String> missing = new ArrayList<>();
    for (MethodSlot method : methodsOf(contract)) {
      if (!method.implemented() && select(top, method) == null) {
        missing.add(Types.spell(method.type().getReturnType()) + " " + method.spell());
      }
    }
    return missing;
  }

  static boolean canImplement(Class<?> contract) {
    return contract.isInterface()
        && !contract.isSealed()
        && (Jvm.isOpen(contract) || isExported(contract));
  }

  static boolean isExported(Class<?> contract) {
    return Modifier.isPublic(contract.getModifiers())
        && contract.getModule().isExported(contract.getPackageName());
  }

  /**
   * Returns a {@code (target, args)} handle that runs a default method. If the target does not
   * implement the interface, the method runs on a view, so its calls on {@code this} still reach
   * the target.
   */
  static MethodHandle defaultMethod(Class<?> host, Class<?> contract, MethodInfo method) {
    MethodHandle body = MemberHandles.exact(contract, method);
    return contract.isAssignableFrom(host)
        ? body
        : MethodHandles.filterArguments(body, 0, CONSTRUCTORS.get(contract));
  }

  /**
   * Returns an {@code (object)owner} handle that finds whose state {@code _state} uses: a view's
   * target, or else the object itself.
   */
  public static MethodHandle stateOwner(Class<?> type) {
    return type.isHidden() && type.getName().contains(SyntheticNames.GENERATED)
        ? MemberHandles.erase(
            MemberHandles.resolve(
                Jvm.in(type),
                type,
                GETFIELD,
                SubtypeEmitter.VIEW_TARGET,
                Types.OBJECT.getDescriptor()))
        : MethodHandles.identity(Object.class);
  }

  /** Links one method of a view, as {@code (target, view, args)}. */
  static MethodHandle method(Class<?> view, SiteSpec spec, MethodType type) {
    Class<?> contract = view.getInterfaces()[0];
    MethodSlot method = ClassStacks.of(contract).plan().table().namedBy(spec);
    MethodType stack = type.insertParameterTypes(0, Object.class);
    return ReceiverCalls.byShape(
        stack, view, shape -> link(StackPosition.top(shape), contract, method, stack));
  }

  private static MethodHandle link(
      StackPosition top, Class<?> contract, MethodSlot method, MethodType stack) {
    OverloadSelection selection = select(top, method);
    if (selection == null && method.implemented()) {
      Class<?> declarer = requireNonNull(MemberHandles.supertype(contract, method.top().owner()));
      return StackHandles.ignoreFirst(
          StackHandles.ignoreFirst(MemberHandles.exact(declarer, method.top())));
    }
    MethodHandle call =
        selection == null
            ? ReceiverCalls.gone(method, top)
            : SelectionLinker.link(
                selection,
                stack.dropParameterTypes(2, 3),
                false,
                slot -> requireNonNull(ReceiverCalls.entry(top, slot)),
                contract);
    call =
        ValueConversions.returning(
            call,
            stack.returnType(),
            contract,
            top.stacks().type().getName() + "." + method.spell());
    return MethodHandles.dropArguments(call, StackHandles.PREFIX, Object.class);
  }

  /**
   * Selects the object's overloads that can implement one of the interface's methods, or returns
   * null if there are none.
   */
  private static @Nullable OverloadSelection select(StackPosition top, MethodSlot method) {
    Type wanted = method.type().getReturnType();
    List<MethodSlot> overloads = new ArrayList<>();
    for (MethodSlot slot : ReceiverCalls.callable(top, method.name())) {
      Type result = slot.type().getReturnType();
      if (Types.isVoid(result)
          ? Types.isVoid(wanted)
          : OverloadRules.yields(new TypeHierarchy(slot.pool()), result, wanted)) {
        overloads.add(slot);
      }
    }
    OverloadSelection selection =
        OverloadRules.forSuper(overloads, method, method.parameters(), false, method.pool());
    return selection.slots().isEmpty() || selection.mode() == OverloadSelection.Mode.TIE
        ? null
        : selection;
  }

  /**
   * Returns the interface's instance methods that are not private, including inherited ones. Of the
   * methods that only {@code Object} declares, it includes just {@code toString}.
   */
  static List<MethodSlot> methodsOf(Class<?> contract) {
    List<MethodSlot> methods = new ArrayList<>();
    for (MethodSlot slot : ClassStacks.of(contract).plan().table().all()) {
      boolean onlyInObject =
          slot.declarations().size() == 1 && slot.top().owner().equals(Types.OBJECT_NAME);
      if (!slot.isStatic()
          && !slot.top().is(ACC_PRIVATE)
          && (!onlyInObject || slot.name().equals("toString"))) {
        methods.add(slot);
      }
    }
    return methods;
  }
}

package io.protoweave.internal.link;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.GETFIELD;

import io.protoweave.internal.emit.Plumbing;
import io.protoweave.internal.emit.SiteSpec;
import io.protoweave.internal.emit.Subtypes;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.Values;
import io.protoweave.internal.plan.Overloads;
import io.protoweave.internal.plan.Selection;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Hierarchy;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.util.PerClass;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Lets an object be used through an interface that its class does not declare. */
public final class Views {
  private static final ClassValue<MethodHandle> CONSTRUCTORS =
      new PerClass<>() {
        @Override
        protected MethodHandle make(Class<?> contract) {
          byte[] bytes = Subtypes.view(Types.nameOf(contract), methodsOf(contract));
          return Members.erase(
              Jvm.hiddenConstructor(
                  contract, bytes, List.of(), methodType(void.class, Object.class)));
        }
      };

  private Views() {}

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
    List<String> missing = lacking(Position.top(Inheritance.layersOf(target).shape()), contract);
    if (!missing.isEmpty()) {
      throw Problems.error(
          subject + ". It lacks " + String.join(", ", missing) + ".",
          "Prototypes.as",
          "Add them to its class, or with a mixin.");
    }
    return (Object) CONSTRUCTORS.get(contract).invokeExact(target);
  }

  /** Spells the methods of an interface that nothing at or beneath a position can stand for. */
  public static List<String> lacking(Position top, Class<?> contract) {
    List<String> missing = new ArrayList<>();
    for (Slot method : methodsOf(contract)) {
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
   * Returns {@code (target, args)}: a default method, whose own calls go to the target's stacks.
   */
  static MethodHandle defaultMethod(Class<?> host, Class<?> contract, MethodInfo method) {
    MethodHandle body = Members.exact(contract, method);
    return contract.isAssignableFrom(host)
        ? body
        : MethodHandles.filterArguments(body, 0, CONSTRUCTORS.get(contract));
  }

  /**
   * Returns {@code (object)owner}: the object whose state {@code _state} gives on one of a class.
   */
  public static MethodHandle stateOwner(Class<?> type) {
    return type.isHidden() && type.getName().contains(Plumbing.GENERATED)
        ? Members.erase(
            Members.resolve(
                Jvm.in(type), type, GETFIELD, Subtypes.VIEW_TARGET, Types.OBJECT.getDescriptor()))
        : MethodHandles.identity(Object.class);
  }

  /** Returns {@code (target, view, args)}. */
  static MethodHandle method(Class<?> view, SiteSpec spec, MethodType type) {
    Class<?> contract = view.getInterfaces()[0];
    Slot method = spec.slotIn(ClassStacks.of(contract).plan().table());
    MethodType stack = type.insertParameterTypes(0, Object.class);
    return Receivers.byShape(
        stack, view, shape -> link(Position.top(shape), contract, method, stack));
  }

  private static MethodHandle link(Position top, Class<?> contract, Slot method, MethodType stack) {
    Selection selection = select(top, method);
    if (selection == null && method.implemented()) {
      Class<?> declarer = requireNonNull(Members.supertype(contract, method.top().owner()));
      return Handles.ignoreFirst(Handles.ignoreFirst(Members.exact(declarer, method.top())));
    }
    MethodHandle call =
        selection == null
            ? Receivers.gone(method, top)
            : Selected.link(
                selection,
                stack.dropParameterTypes(2, 3),
                false,
                slot -> requireNonNull(Receivers.entry(top, slot)),
                contract);
    call =
        Values.returning(
            call,
            stack.returnType(),
            contract,
            top.stacks().type().getName() + "." + method.spell());
    return MethodHandles.dropArguments(call, Handles.PREFIX, Object.class);
  }

  /** Returns the object's methods that stand for one of the interface's, or null if it has none. */
  private static @Nullable Selection select(Position top, Slot method) {
    Type wanted = method.type().getReturnType();
    List<Slot> overloads = new ArrayList<>();
    for (Slot slot : Receivers.callable(top, method.name())) {
      Type result = slot.type().getReturnType();
      if (Types.isVoid(result)
          ? Types.isVoid(wanted)
          : Overloads.yields(new Hierarchy(slot.pool()), result, wanted)) {
        overloads.add(slot);
      }
    }
    Selection selection =
        Overloads.forSuper(overloads, method, method.parameters(), false, method.pool());
    return selection.slots().isEmpty() || selection.mode() == Selection.Mode.TIE ? null : selection;
  }

  /** The interface's methods, and {@code toString}. */
  static List<Slot> methodsOf(Class<?> contract) {
    List<Slot> methods = new ArrayList<>();
    for (Slot slot : ClassStacks.of(contract).plan().table().all()) {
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

package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.StaticInitialisers;
import io.protoweave.internal.edit.emit.EditOperation;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.link.SiteLinker;
import io.protoweave.internal.runtime.stack.CallCounter;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.StackTypes;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.FieldInfo;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Links the call sites of edited code; see {@link EditOperation}. */
final class EditLinker {
  private static final MethodHandle PASS = MemberHandles.own(Gate.class, "pass");
  private static final MethodHandle ANNOUNCE = MemberHandles.own(EditLinker.class, "announce");
  private static final MethodHandle ANNOUNCED = MemberHandles.own(EditLinker.class, "announced");
  private static final MethodHandle CLONED = MemberHandles.own(EditLinker.class, "cloned");
  private static final MethodHandle INITIALISE =
      MemberHandles.own(EditedClass.class, "ensureInitialised");

  private static final MethodHandle COUNT = MemberHandles.own(CallCounter.class, "run");
  private static final MethodHandle THREW = MemberHandles.own(CallCounter.class, "threw");

  private static final ThreadLocal<@Nullable Announcement> NEXT_CONSTRUCTOR = new ThreadLocal<>();

  /** {@code constructor} is an interned string. */
  @SuppressWarnings("ArrayRecordComponent")
  private record Announcement(String constructor, Object[] arguments) {}

  private EditLinker() {}

  static CallSite link(Class<?> caller, SiteSpec spec, MethodType type) {
    MemberRef member = spec.member();
    int opcode = spec.opcode();
    Supplier<Class<?>> declarer = () -> MemberHandles.load(member.owner(), caller.getClassLoader());
    Supplier<Class<?>> host =
        () -> MemberHandles.load(EditOperation.hostOf(spec), caller.getClassLoader());
    return switch (EditOperation.of(spec)) {
      case ACCESS -> constant(access(declarer.get(), opcode, member), type);
      case VOLATILE -> constant(ordered(declarer.get(), opcode, member), type);
      case FIELD ->
          new EditSite(type, member, () -> field(EditedClass.of(declarer.get()), opcode, member));
      case METHOD ->
          new EditSite(
              type,
              member,
              () -> method(EditedClass.of(declarer.get()), opcode == INVOKESTATIC, member));
      case DISPATCH ->
          new EditSite(
              type,
              member,
              () -> new AddedDispatch(caller, declarer.get(), member, type).dynamicInvoker());
      case SUPER -> superCall(host.get(), opcode, member, type);
      case AS_HOST -> constant(asHost(host.get(), declarer.get(), opcode, member, type), type);
      case LOOKUP -> constant(MethodHandles.constant(Lookup.class, lookupOf(host.get())), type);
      case ANNOUNCE ->
          constant(
              ANNOUNCE
                  .bindTo(member.toString().intern())
                  .asCollector(Object[].class, type.parameterCount()),
              type);
      case ANNOUNCED -> constant(ANNOUNCED.bindTo(member.toString().intern()), type);
      case NEW_EARLY_WRITES -> constant(EarlyWrites.NEW, type);
      case EARLY_WRITE ->
          constant(
              EarlyWrites.ADD.bindTo(
                  EditedClass.of(declarer.get()).field(member.name(), member.descriptor(), false)),
              type);
      case SHOW_EARLY_WRITES -> constant(EarlyWrites.SHOW, type);
      case STORE_EARLY_WRITES -> constant(EarlyWrites.STORE, type);
      case CLONED -> constant(CLONED, type);
      case COUNT -> new EditSite(type, member, () -> counting(host.get(), COUNT, type));
      case THREW -> new EditSite(type, member, () -> counting(host.get(), THREW, type));
      case GATE -> constant(PASS, type);
    };
  }

  private static CallSite constant(MethodHandle target, MethodType type) {
    return new ConstantCallSite(target.asType(type));
  }

  static CallSite superCall(Class<?> host, int opcode, MemberRef method, MethodType type) {
    return SiteLinker.link(host, type, SiteSpec.of(SiteKind.JAVA_SUPER, opcode, method));
  }

  /**
   * Returns a lookup with exactly the rights of a class. One from {@link Jvm#in} lacks the mode
   * that marks it as original.
   */
  private static Lookup lookupOf(Class<?> host) {
    return (Lookup)
        requireNonNull(
            HandleCalls.call(
                MemberHandles.method(
                    Lookup.class, INVOKESPECIAL, Nodes.CONSTRUCTOR, "(Ljava/lang/Class;)V"),
                host));
  }

  /**
   * A step is a nestmate of its home. The class through which JDK 17 would call a handle of such a
   * method is not.
   */
  private static MethodHandle asHost(
      Class<?> host, Class<?> declarer, int opcode, MemberRef method, MethodType type) {
    StackType stack = StackType.of(type.toMethodDescriptorString());
    Callee callee =
        new Callee(
            host, declarer, opcode, method.name(), method.descriptor(), List.of(), List.of());
    return MethodHandles.insertArguments(
        StackTypes.asHandle(stack, MethodSteps.calling(stack, callee)), 0, null, null);
  }

  private static MethodHandle access(Class<?> declarer, int opcode, MemberRef member) {
    // Only the trusted lookup may write a final field.
    Lookup lookup = opcode == PUTFIELD || opcode == PUTSTATIC ? Jvm.trusted() : lookupOf(declarer);
    MethodHandle access =
        MemberHandles.erase(
            MemberHandles.resolve(
                Jvm.isJdk(declarer) ? Jvm.trusted() : lookup,
                declarer,
                opcode == NEW ? INVOKESPECIAL : opcode,
                member.name(),
                member.descriptor()));
    return opcode == PUTSTATIC && StaticInitialisers.ENUM_TABLES.contains(member.name())
        ? MethodHandles.filterReturnValue(access, EnumTables.FORGET.bindTo(declarer))
        : access;
  }

  private static MethodHandle ordered(Class<?> declarer, int opcode, MemberRef field) {
    if (opcode == PUTFIELD || opcode == PUTSTATIC) {
      // A VarHandle refuses to write a field that is final in the loaded class, so fences give the
      // order.
      MethodHandle write =
          MethodHandles.foldArguments(
              access(declarer, opcode, field),
              MemberHandles.method(VarHandle.class, INVOKESTATIC, "releaseFence", "()V"));
      return MethodHandles.filterReturnValue(
          write, MemberHandles.method(VarHandle.class, INVOKESTATIC, "fullFence", "()V"));
    }
    Class<?> type = MemberHandles.load(Type.getType(field.descriptor()), declarer.getClassLoader());
    try {
      VarHandle handle =
          opcode == GETSTATIC
              ? Jvm.trusted().findStaticVarHandle(declarer, field.name(), type)
              : Jvm.trusted().findVarHandle(declarer, field.name(), type);
      return handle.toMethodHandle(VarHandle.AccessMode.GET_VOLATILE);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  private static MethodHandle field(EditedClass owner, int opcode, MemberRef member) {
    boolean isStatic = opcode == GETSTATIC || opcode == PUTSTATIC;
    ClassEdit edit = owner.home().latestEdit(owner.name);
    FieldInfo wanted = edit == null ? null : edit.versions().wanted().field(member.name());
    MethodHandle access =
        owner
            .field(member.name(), member.descriptor(), isStatic)
            .access(opcode, wanted == null || wanted.is(ACC_VOLATILE));
    return isStatic ? initialising(owner, access) : access;
  }

  static MethodHandle method(EditedClass owner, boolean isStatic, MemberRef member) {
    MethodHandle method =
        owner.inCompanion(requireNonNull(owner.home().companionOf(member)), member, isStatic);
    return isStatic ? initialising(owner, method) : method;
  }

  private static MethodHandle initialising(EditedClass owner, MethodHandle use) {
    MethodHandle ready =
        Gate.isClosed()
            ? MethodHandles.foldArguments(use, StaticSwitch.BRING_FORWARD.bindTo(owner))
            : use;
    return owner.hasStaticValues(owner.edit())
        ? ready
        : MethodHandles.foldArguments(ready, INITIALISE.bindTo(owner));
  }

  private static MethodHandle counting(Class<?> host, MethodHandle count, MethodType type) {
    EditPatch patch = EditedClass.of(host).home().state().patchOf(Types.nameOf(host));
    CallCounter counter = patch == null ? null : patch.counter();
    return counter == null ? MethodHandles.empty(type) : count.bindTo(counter);
  }

  static void announce(String constructor, Object[] arguments) {
    NEXT_CONSTRUCTOR.set(new Announcement(constructor, arguments));
  }

  @SuppressWarnings("ReferenceEquality")
  static Object @Nullable [] announced(Object constructor) {
    Announcement next = NEXT_CONSTRUCTOR.get();
    if (next == null || next.constructor != constructor) {
      return null;
    }
    NEXT_CONSTRUCTOR.set(null);
    return next.arguments;
  }

  static void cloned(Object original, @Nullable Object copy) {
    if (copy != null && original.getClass().isInstance(copy)) {
      EditedClass.addedFieldsOf(original.getClass()).forEach(field -> field.copy(original, copy));
    }
  }
}

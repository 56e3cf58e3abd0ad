package io.protoweave.internal.transform.read.code;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.MONITORENTER;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Reads the {@link ApiUses} of the methods of one class. */
public final class ApiUseFinder {
  private final ClassPool pool;
  private final TypeHierarchy hierarchy;
  private final ClassNode owner;
  private final Problems problems;

  public ApiUseFinder(ClassPool pool, ClassNode owner, Problems problems) {
    this.pool = pool;
    this.hierarchy = new TypeHierarchy(pool);
    this.owner = owner;
    this.problems = problems;
  }

  /** Reads one method. Calls of javac's accessors for {@code _super} are inlined in it first. */
  public ApiUses find(MethodNode method) {
    MethodInfo info = ClassParser.describe(owner, method);
    List<SuperCall> superCalls = new ArrayList<>();
    List<MemberUse> members = new ArrayList<>();
    List<MethodInsnNode> states = new ArrayList<>();
    List<AbstractInsnNode> supers = new ArrayList<>();
    boolean locks = false;
    for (AbstractInsnNode written : method.instructions.toArray()) {
      AbstractInsnNode instruction = inlineAccessor(method, written);
      if (isSuper(instruction)) {
        supers.add(instruction);
      } else if (isState(instruction)) {
        states.add((MethodInsnNode) instruction);
      } else {
        addMemberUse(info, instruction, members);
        locks |= usesMonitor(instruction);
      }
    }
    boolean inMixin =
        pool.kind(owner.name) == ClassKind.MIXIN && !info.is(ACC_STATIC | ACC_ABSTRACT);
    if (reachesSuper(info) || (supers.isEmpty() && !locks && !inMixin)) {
      return new ApiUses(method, List.of(), members, states, List.of(), true);
    }
    OperandFlow flow = new OperandFlow(owner.name, method);
    for (AbstractInsnNode instruction : supers) {
      SuperCall call = flow.depth(instruction) < 0 ? null : superCall(flow, info, instruction);
      if (call != null) {
        superCalls.add(call);
      }
    }
    boolean escapes = !inMixin || thisEscapes(flow, method, members, supers);
    return new ApiUses(method, superCalls, members, states, monitors(flow, method), escapes);
  }

  private @Nullable SuperCall superCall(
      OperandFlow flow, MethodInfo in, AbstractInsnNode instruction) {
    String place = in.place(OperandFlow.line(instruction));
    if (instruction instanceof FieldInsnNode read) {
      return TypedSuperReader.read(flow, read, place, problems);
    }
    MethodInsnNode call = (MethodInsnNode) instruction;
    // In Outer.this._super(..), skip the inner class that the outer instance is read from.
    String inner =
        flow.producer(call, 0) instanceof FieldInsnNode outer && outer.name.startsWith("this$")
            ? outer.owner
            : null;
    MethodInfo caller =
        EnclosingMethodFinder.find(
            hierarchy,
            pool.get(inner == null ? owner.name : inner),
            inner == null ? in : null,
            call.owner);
    String holder = caller == null ? call.owner : caller.owner();
    return ShortSuperReader.read(
        flow, call, holder, caller, place, !pool.get(owner.name).kotlinMethods().isEmpty());
  }

  /**
   * Replaces a call of javac's synthetic accessor for {@code _super} with the direct access. All
   * uses in inner classes share one accessor, but each needs its own call site.
   */
  private AbstractInsnNode inlineAccessor(MethodNode method, AbstractInsnNode instruction) {
    if (!(instruction instanceof MethodInsnNode call)
        || !call.name.startsWith("access$")
        || pool.kind(call.owner) != ClassKind.MIXIN) {
      return instruction;
    }
    MethodInfo accessor = pool.get(call.owner).method(call.name + call.desc);
    if (accessor == null || !reachesSuper(accessor)) {
      return instruction;
    }
    String descriptor = requireNonNull(accessor.accessed()).descriptor();
    AbstractInsnNode direct =
        descriptor.equals(ApiNames.SUPER_DESCRIPTOR)
            ? new MethodInsnNode(INVOKEVIRTUAL, call.owner, ApiNames.SUPER, descriptor)
            : new FieldInsnNode(GETFIELD, call.owner, ApiNames.SUPER, descriptor);
    method.instructions.set(call, direct);
    return direct;
  }

  private static boolean reachesSuper(MethodInfo method) {
    return method.accessed() != null
        && method.name().startsWith("access$")
        && method.accessed().name().equals(ApiNames.SUPER);
  }

  private boolean isSuper(AbstractInsnNode instruction) {
    if (instruction instanceof FieldInsnNode field) {
      return field.name.equals(ApiNames.SUPER) && isApiField(field);
    }
    return instruction instanceof MethodInsnNode call
        && call.name.equals(ApiNames.SUPER)
        && call.desc.equals(ApiNames.SUPER_DESCRIPTOR)
        && isApiMethod(call)
        // Proto._super is public, so it can be called from outside. Such a call is not rewritten,
        // and throws.
        && (pool.kind(call.owner) == ClassKind.MIXIN
            || EnclosingMethodFinder.isInside(hierarchy, pool.get(owner.name), call.owner));
  }

  private boolean isState(AbstractInsnNode instruction) {
    return instruction instanceof MethodInsnNode call
        && call.name.equals(ApiNames.STATE)
        && call.desc.equals(ApiNames.STATE_DESCRIPTOR)
        && call.getPrevious() instanceof LdcInsnNode literal
        && literal.cst instanceof Type
        && isApiMethod(call);
  }

  private boolean isApiMethod(MethodInsnNode call) {
    MethodInfo method =
        pool.kind(call.owner) == ClassKind.PLAIN || call.getOpcode() == INVOKESPECIAL
            ? null
            : hierarchy.method(call.owner, call.name + call.desc);
    return method != null && ApiNames.owns(method.owner());
  }

  private boolean isApiField(FieldInsnNode field) {
    FieldInfo found = mixinField(field);
    return found != null && found.owner().equals(ApiNames.MIXIN);
  }

  private @Nullable FieldInfo mixinField(FieldInsnNode field) {
    return pool.kind(field.owner) == ClassKind.MIXIN
        ? hierarchy.field(field.owner, field.name)
        : null;
  }

  private void addMemberUse(MethodInfo in, AbstractInsnNode instruction, List<MemberUse> members) {
    MemberUse.Role role = null;
    String declarer = "";
    if (instruction instanceof FieldInsnNode access) {
      FieldInfo field = mixinField(access);
      role = field == null ? null : role(field);
      declarer = field == null ? "" : field.owner();
    } else if (instruction instanceof MethodInsnNode call
        && call.name.charAt(0) != '<'
        && pool.kind(call.owner) == ClassKind.MIXIN) {
      MethodInfo method = hierarchy.method(call.owner, call.name + call.desc);
      role = method == null || resumes(in, method) ? null : role(method, call);
      declarer = method == null ? "" : method.owner();
    }
    if (role != null) {
      members.add(
          new MemberUse(instruction, role, declarer, in.place(OperandFlow.line(instruction))));
    }
  }

  /**
   * Whether a Kotlin continuation is resuming the mixin's own suspend function. That call must not
   * enter the stack again.
   */
  private boolean resumes(MethodInfo in, MethodInfo called) {
    return in.name().equals("invokeSuspend")
        && owner.superName.endsWith("kotlin/coroutines/jvm/internal/ContinuationImpl")
        && called.key().equals(owner.outerMethod + owner.outerMethodDesc);
  }

  private static MemberUse.@Nullable Role role(FieldInfo field) {
    if (field.owner().equals(ApiNames.MIXIN)) {
      return MemberUse.Role.SELF;
    }
    if (field.annotations().has(ApiNames.SHADOW)) {
      return MemberUse.Role.SHADOW_FIELD;
    }
    return field.is(ACC_STATIC) ? null : MemberUse.Role.FIELD;
  }

  private MemberUse.@Nullable Role role(MethodInfo method, MethodInsnNode call) {
    if (pool.kind(method.owner()) != ClassKind.MIXIN) {
      // A method of the mixin's interface is also a method of the target.
      boolean ofInterface =
          pool.get(method.owner()).isInterface() && call.getOpcode() == INVOKEVIRTUAL;
      return ofInterface ? MemberUse.Role.LAYER_METHOD : null;
    }
    if (method.has(ApiNames.SHADOW)) {
      return MemberUse.Role.SHADOW_METHOD;
    }
    if (method.is(ACC_STATIC)) {
      return null;
    }
    boolean layered =
        method.is(ACC_PUBLIC) && !method.isCallback() && call.getOpcode() != INVOKESPECIAL;
    return layered ? MemberUse.Role.LAYER_METHOD : MemberUse.Role.HELPER;
  }

  private static boolean usesMonitor(AbstractInsnNode instruction) {
    return instruction.getOpcode() == MONITORENTER
        || (instruction instanceof MethodInsnNode call
            && (call.owner.equals(Types.OBJECT_NAME) || call.owner.equals("java/lang/Thread"))
            && Set.of("wait", "notify", "notifyAll", "holdsLock").contains(call.name));
  }

  private List<FrameStackEdit> monitors(OperandFlow flow, MethodNode method) {
    List<FrameStackEdit> monitors = new ArrayList<>();
    for (AbstractInsnNode instruction : method.instructions) {
      AbstractInsnNode lock = usesMonitor(instruction) ? lock(flow, instruction) : null;
      Type type = lock == null ? Types.OBJECT : flow.topType(lock.getNext());
      if (lock != null
          && type.getSort() == Type.OBJECT
          && !type.equals(Types.NULL)
          && pool.kind(type.getInternalName()) == ClassKind.MIXIN) {
        int index = flow.depth(instruction) - flow.operandCount(instruction);
        monitors.add(new FrameStackEdit(lock, instruction, index, 1, List.of(Types.OBJECT)));
      }
    }
    return monitors;
  }

  /**
   * Returns the instruction that produces the object to lock. A synchronized block keeps that
   * object in a variable for the exit. Java compilers store a duplicate there, while Kotlin stores
   * the value and loads it again.
   */
  private static @Nullable AbstractInsnNode lock(OperandFlow flow, AbstractInsnNode use) {
    AbstractInsnNode lock = flow.producer(use, 0);
    AbstractInsnNode before = lock == null ? null : lock.getPrevious();
    while (before != null && before.getOpcode() < 0 && !(before instanceof FrameNode)) {
      before = before.getPrevious();
    }
    boolean isReloaded =
        use.getOpcode() == MONITORENTER
            && lock instanceof VarInsnNode load
            && before instanceof VarInsnNode store
            && store.getOpcode() == ASTORE
            && store.var == load.var
            && use.equals(OperandFlow.next(load));
    return isReloaded ? flow.producer(requireNonNull(before), 0) : lock;
  }

  /**
   * Whether the method needs a real mixin instance, and so can have no twin. That is so if it uses
   * {@code this} as anything but the receiver of a mixin member, or accesses such a member on
   * another object.
   */
  private static boolean thisEscapes(
      OperandFlow flow, MethodNode method, List<MemberUse> members, List<AbstractInsnNode> supers) {
    Set<AbstractInsnNode> onMixin = new HashSet<>(supers);
    for (MemberUse use : members) {
      int opcode = use.instruction().getOpcode();
      if (opcode != GETSTATIC && opcode != PUTSTATIC && opcode != INVOKESTATIC) {
        onMixin.add(use.instruction());
      }
    }
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof VarInsnNode variable && variable.var == 0) {
        if (variable.getOpcode() != ALOAD) {
          return true;
        }
        for (AbstractInsnNode user : flow.users(variable)) {
          if (!variable.equals(flow.producer(user, 0)) || !onMixin.remove(user)) {
            return true;
          }
        }
      }
    }
    return !onMixin.isEmpty();
  }
}

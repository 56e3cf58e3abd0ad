package io.protoweave.internal.read.code;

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

import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassParser;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.FieldInfo;
import io.protoweave.internal.read.Hierarchy;
import io.protoweave.internal.read.Kind;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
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

/** Reads the {@link Uses} of the methods of one class. */
public final class UseFinder {
  private final ClassPool pool;
  private final Hierarchy hierarchy;
  private final ClassNode owner;
  private final Problems problems;

  public UseFinder(ClassPool pool, ClassNode owner, Problems problems) {
    this.pool = pool;
    this.hierarchy = new Hierarchy(pool);
    this.owner = owner;
    this.problems = problems;
  }

  /** Reads one method. Calls of javac's accessors for {@code _super} are inlined in it first. */
  public Uses find(MethodNode method) {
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
    boolean inMixin = pool.kind(owner.name) == Kind.MIXIN && !info.is(ACC_STATIC | ACC_ABSTRACT);
    if (reachesSuper(info) || (supers.isEmpty() && !locks && !inMixin)) {
      return new Uses(method, List.of(), members, states, List.of(), true);
    }
    Flow flow = new Flow(owner.name, method);
    for (AbstractInsnNode instruction : supers) {
      SuperCall call = flow.depth(instruction) < 0 ? null : superCall(flow, info, instruction);
      if (call != null) {
        superCalls.add(call);
      }
    }
    boolean escapes = !inMixin || thisEscapes(flow, method, members, supers);
    return new Uses(method, superCalls, members, states, monitors(flow, method), escapes);
  }

  private @Nullable SuperCall superCall(Flow flow, MethodInfo in, AbstractInsnNode instruction) {
    String place = in.place(Flow.line(instruction));
    if (instruction instanceof FieldInsnNode read) {
      return TypedSuper.read(flow, read, place, problems);
    }
    MethodInsnNode call = (MethodInsnNode) instruction;
    // In Outer.this._super(..), the class that the outer object is read from is passed over.
    String inner =
        flow.producer(call, 0) instanceof FieldInsnNode outer && outer.name.startsWith("this$")
            ? outer.owner
            : null;
    MethodInfo caller =
        Callers.find(
            hierarchy,
            pool.get(inner == null ? owner.name : inner),
            inner == null ? in : null,
            call.owner);
    String holder = caller == null ? call.owner : caller.owner();
    return ShortSuper.read(
        flow, call, holder, caller, place, !pool.get(owner.name).kotlinMethods().isEmpty());
  }

  /**
   * An inner class reaches the protected {@code _super} through a method that all its uses share.
   */
  private AbstractInsnNode inlineAccessor(MethodNode method, AbstractInsnNode instruction) {
    if (!(instruction instanceof MethodInsnNode call)
        || !call.name.startsWith("access$")
        || pool.kind(call.owner) != Kind.MIXIN) {
      return instruction;
    }
    MethodInfo accessor = pool.get(call.owner).method(call.name + call.desc);
    if (accessor == null || !reachesSuper(accessor)) {
      return instruction;
    }
    String descriptor = requireNonNull(accessor.accessed()).descriptor();
    AbstractInsnNode direct =
        descriptor.equals(Api.SUPER_DESCRIPTOR)
            ? new MethodInsnNode(INVOKEVIRTUAL, call.owner, Api.SUPER, descriptor)
            : new FieldInsnNode(GETFIELD, call.owner, Api.SUPER, descriptor);
    method.instructions.set(call, direct);
    return direct;
  }

  private static boolean reachesSuper(MethodInfo method) {
    return method.accessed() != null
        && method.name().startsWith("access$")
        && method.accessed().name().equals(Api.SUPER);
  }

  private boolean isSuper(AbstractInsnNode instruction) {
    if (instruction instanceof FieldInsnNode field) {
      return field.name.equals(Api.SUPER) && isApiField(field);
    }
    return instruction instanceof MethodInsnNode call
        && call.name.equals(Api.SUPER)
        && call.desc.equals(Api.SUPER_DESCRIPTOR)
        && isApiMethod(call)
        // Proto's is public. A call from elsewhere is left to the api, which refuses it.
        && (pool.kind(call.owner) == Kind.MIXIN
            || Callers.isInside(hierarchy, pool.get(owner.name), call.owner));
  }

  private boolean isState(AbstractInsnNode instruction) {
    return instruction instanceof MethodInsnNode call
        && call.name.equals(Api.STATE)
        && call.desc.equals(Api.STATE_DESCRIPTOR)
        && call.getPrevious() instanceof LdcInsnNode literal
        && literal.cst instanceof Type
        && isApiMethod(call);
  }

  private boolean isApiMethod(MethodInsnNode call) {
    MethodInfo method =
        pool.kind(call.owner) == Kind.PLAIN || call.getOpcode() == INVOKESPECIAL
            ? null
            : hierarchy.method(call.owner, call.name + call.desc);
    return method != null && Api.owns(method.owner());
  }

  private boolean isApiField(FieldInsnNode field) {
    FieldInfo found = mixinField(field);
    return found != null && found.owner().equals(Api.MIXIN);
  }

  private @Nullable FieldInfo mixinField(FieldInsnNode field) {
    return pool.kind(field.owner) == Kind.MIXIN ? hierarchy.field(field.owner, field.name) : null;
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
        && pool.kind(call.owner) == Kind.MIXIN) {
      MethodInfo method = hierarchy.method(call.owner, call.name + call.desc);
      role = method == null || resumes(in, method) ? null : role(method, call);
      declarer = method == null ? "" : method.owner();
    }
    if (role != null) {
      members.add(new MemberUse(instruction, role, declarer, in.place(Flow.line(instruction))));
    }
  }

  /**
   * A continuation resumes the mixin's own suspend function, and must not enter the stack again.
   */
  private boolean resumes(MethodInfo in, MethodInfo called) {
    return in.name().equals("invokeSuspend")
        && owner.superName.endsWith("kotlin/coroutines/jvm/internal/ContinuationImpl")
        && called.key().equals(owner.outerMethod + owner.outerMethodDesc);
  }

  private static MemberUse.@Nullable Role role(FieldInfo field) {
    if (field.owner().equals(Api.MIXIN)) {
      return MemberUse.Role.SELF;
    }
    if (field.annotations().has(Api.SHADOW)) {
      return MemberUse.Role.SHADOW_FIELD;
    }
    return field.is(ACC_STATIC) ? null : MemberUse.Role.FIELD;
  }

  private MemberUse.@Nullable Role role(MethodInfo method, MethodInsnNode call) {
    if (pool.kind(method.owner()) != Kind.MIXIN) {
      // A method of the mixin's interface is the target's too.
      boolean ofInterface =
          pool.get(method.owner()).isInterface() && call.getOpcode() == INVOKEVIRTUAL;
      return ofInterface ? MemberUse.Role.LAYER_METHOD : null;
    }
    if (method.has(Api.SHADOW)) {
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

  private List<StackEdit> monitors(Flow flow, MethodNode method) {
    List<StackEdit> monitors = new ArrayList<>();
    for (AbstractInsnNode instruction : method.instructions) {
      AbstractInsnNode lock = usesMonitor(instruction) ? lock(flow, instruction) : null;
      Type type = lock == null ? Types.OBJECT : flow.topType(lock.getNext());
      if (lock != null
          && type.getSort() == Type.OBJECT
          && !type.equals(Types.NULL)
          && pool.kind(type.getInternalName()) == Kind.MIXIN) {
        int index = flow.depth(instruction) - flow.operandCount(instruction);
        monitors.add(new StackEdit(lock, instruction, index, 1, List.of(Types.OBJECT)));
      }
    }
    return monitors;
  }

  /**
   * Returns the instruction that makes a lock. A synchronized block keeps its lock in a variable
   * for the exit. Java's compilers store a duplicate there; Kotlin stores the value and loads it
   * again.
   */
  private static @Nullable AbstractInsnNode lock(Flow flow, AbstractInsnNode use) {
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
            && use.equals(Flow.next(load));
    return isReloaded ? flow.producer(requireNonNull(before), 0) : lock;
  }

  /** Whether {@code this} is more than the receiver of the mixin's members, or not the only one. */
  private static boolean thisEscapes(
      Flow flow, MethodNode method, List<MemberUse> members, List<AbstractInsnNode> supers) {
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

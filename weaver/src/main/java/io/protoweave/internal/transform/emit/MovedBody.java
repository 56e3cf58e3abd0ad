package io.protoweave.internal.transform.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_STRICT;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.DUP_X2;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import io.protoweave.internal.transform.read.code.OperandFlow;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * A method's original body, copied to a static method of a new class in the same package. It is
 * used when the method's own class is already loaded and cannot gain a private copy.
 *
 * <p>The new class is not hidden, because stack traces omit the frames of hidden classes. That
 * means it cannot be a nestmate, so each instruction that needs the original class's access rights
 * is <em>relayed</em>: replaced by a call site that is linked with those rights.
 *
 * @param descriptor the descriptor of the static method, which keeps the original's name
 * @param relays the relayed instructions; each relay site stores its index in this list in place of
 *     an opcode
 */
@SuppressWarnings("ArrayRecordComponent")
public record MovedBody(byte[] bytes, String descriptor, List<AbstractInsnNode> relays) {
  public static MovedBody of(ClassPool pool, ClassNode host, MethodInfo original, String name) {
    MethodNode method =
        Bytecode.copy(requireNonNull(Bytecode.find(host, original.name(), original.descriptor())));
    GeneratedClass moved = new GeneratedClass(name, Types.OBJECT_NAME);
    moved.node.version = host.version;
    moved.node.access &= ~ACC_PUBLIC;
    moved.node.sourceFile = host.sourceFile;
    moved.node.sourceDebug = host.sourceDebug;
    List<AbstractInsnNode> relays = new ArrayList<>();
    new Relayer(new TypeHierarchy(pool), host, method, relays).relayAll(original);
    if (original.is(ACC_SYNCHRONIZED)) {
      AbstractInsnNode lock = new VarInsnNode(ALOAD, 0);
      if (original.is(ACC_STATIC)) {
        // Class files from before Java 5 have no class constants.
        lock =
            relay(relays, new LdcInsnNode(Type.getObjectType(host.name)), Types.OBJECT, List.of());
      }
      MonitorEmitter.lockOn(moved.node, method, Bytecode.of(lock));
    }
    method.desc = Types.descriptor(original.returnType(), Bytecode.inputs(host.name, method));
    method.access = ACC_STATIC | ACC_SYNTHETIC | (method.access & ACC_STRICT);
    moved.node.methods.add(method);
    try {
      return new MovedBody(moved.bytes(), method.desc, List.copyOf(relays));
    } catch (MethodTooLargeException e) {
      throw ClassOutput.tooLarge(host.name, e);
    }
  }

  private static AbstractInsnNode relay(
      List<AbstractInsnNode> relays, AbstractInsnNode original, Type result, List<Type> operands) {
    relays.add(original.clone(Map.of()));
    return SiteSpec.of(SiteKind.RELAY, relays.size() - 1, new MemberRef("", "", ""))
        .instruction(result, operands);
  }

  private record Relayer(
      TypeHierarchy hierarchy, ClassNode host, MethodNode method, List<AbstractInsnNode> relays) {
    void relayAll(MethodInfo original) {
      Deque<TypeInsnNode> unbuilt = new ArrayDeque<>();
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction.getOpcode() == NEW) {
          unbuilt.push((TypeInsnNode) instruction);
        } else if (instruction instanceof MethodInsnNode call && call.name.equals("<init>")) {
          TypeInsnNode creation = unbuilt.poll();
          if (isRestricted(call)) {
            relayConstruction(creation, call, original);
          }
        } else if (instruction instanceof MethodInsnNode || instruction instanceof FieldInsnNode) {
          if (instruction.getOpcode() == INVOKESPECIAL || isRestricted(instruction)) {
            replace(instruction, Bytecode.result(instruction), Bytecode.operands(instruction));
          }
        } else {
          relayDynamic(instruction);
        }
      }
    }

    private void relayDynamic(AbstractInsnNode instruction) {
      if (instruction instanceof InvokeDynamicInsnNode site
          && !site.bsm.getOwner().equals("java/lang/invoke/StringConcatFactory")) {
        replace(site, Type.getReturnType(site.desc), List.of(Type.getArgumentTypes(site.desc)));
      } else if (instruction instanceof LdcInsnNode load
          && load.cst instanceof ConstantDynamic constant) {
        replace(load, Type.getType(constant.getDescriptor()), List.of());
      } else if (instruction instanceof LdcInsnNode load && load.cst instanceof Handle) {
        replace(load, Type.getObjectType("java/lang/invoke/MethodHandle"), List.of());
      }
    }

    /**
     * Relays a {@code new}, {@code dup}, {@code <init>} sequence as one call site. The {@code new}
     * becomes a null placeholder, so the operand stack keeps its depth and the frames stay valid.
     */
    private void relayConstruction(
        @Nullable TypeInsnNode creation, MethodInsnNode call, MethodInfo original) {
      AbstractInsnNode next = creation == null ? null : OperandFlow.next(creation);
      if (creation == null
          || next == null
          || next.getOpcode() != DUP
          || !creation.desc.equals(call.owner)) {
        throw Problems.error(
            "The method calls a private constructor of "
                + Types.spell(call.owner)
                + " in a way that cannot be moved.",
            original.place(),
            "Put the layer on a method that calls it.");
      }
      Set<LabelNode> labels = new HashSet<>();
      for (AbstractInsnNode at = creation.getPrevious();
          at != null && at.getOpcode() < 0;
          at = at.getPrevious()) {
        if (at instanceof LabelNode label) {
          labels.add(label);
        }
      }
      for (AbstractInsnNode instruction : method.instructions) {
        if (instruction instanceof FrameNode frame) {
          frame.stack = built(frame.stack, labels, call.owner);
          frame.local = built(frame.local, labels, call.owner);
        }
      }
      // After the call site, the operand stack is (null, null, object). DUP_X2, POP and POP2 leave
      // only the object.
      method.instructions.set(creation, new InsnNode(ACONST_NULL));
      method.instructions.insert(
          call, Bytecode.of(new InsnNode(DUP_X2), new InsnNode(POP), new InsnNode(POP2)));
      replace(call, Type.getObjectType(call.owner), List.of(Type.getArgumentTypes(call.desc)));
    }

    private static List<Object> built(List<Object> entries, Set<LabelNode> unbuilt, String type) {
      List<Object> replaced = new ArrayList<>();
      for (Object entry : entries) {
        replaced.add(entry instanceof LabelNode label && unbuilt.contains(label) ? type : entry);
      }
      return replaced;
    }

    private void replace(AbstractInsnNode instruction, Type result, List<Type> operands) {
      Type passed = result;
      if (NestmateCall.isAbsent(hierarchy.pool(), result)) {
        // Linking the site would load the missing result class and fail. A cast loads it only when
        // a non-null value arrives.
        method.instructions.insert(
            instruction, new TypeInsnNode(CHECKCAST, result.getInternalName()));
        passed = Types.OBJECT;
      }
      method.instructions.set(instruction, relay(relays, instruction, passed, operands));
    }

    /**
     * Whether an instruction needs the original class's access rights. A member that cannot be
     * found counts as restricted, because relaying is correct for any member.
     */
    private boolean isRestricted(AbstractInsnNode instruction) {
      MemberRef member = Bytecode.ref(instruction);
      String owner = member.owner();
      if (owner.charAt(0) == '['
          || owner.equals("java/lang/invoke/MethodHandle")
          || owner.equals("java/lang/invoke/VarHandle")) {
        return false;
      }
      if (instruction instanceof FieldInsnNode) {
        FieldInfo field = hierarchy.field(member);
        boolean writes =
            instruction.getOpcode() == PUTFIELD || instruction.getOpcode() == PUTSTATIC;
        return field == null
            || (writes && field.is(ACC_FINAL))
            || isRestricted(field.access(), field.owner());
      }
      MethodInfo target = hierarchy.method(owner, member.name() + member.descriptor());
      return target == null
          || owner.equals("java/lang/invoke/MethodHandles")
          || NestmateCall.asksForCaller(member)
          || isRestricted(target.access(), target.owner());
    }

    private boolean isRestricted(int access, String declarer) {
      return new AccessRules(hierarchy.pool()).isClosedToNeighbours(host.name, access, declarer);
    }
  }
}

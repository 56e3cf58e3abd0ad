package io.protoweave.internal.transform.read.code;

import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;

/** Finds the call that a read of the {@code _super} field leads to. */
final class TypedSuperReader {
  private TypedSuperReader() {}

  /** Returns null, and reports why, if the field is used for anything but a call. */
  static @Nullable SuperCall read(
      OperandFlow flow, FieldInsnNode read, String place, Problems problems) {
    List<AbstractInsnNode> scaffolding = new ArrayList<>(List.of(read));
    AbstractInsnNode value = read;
    AbstractInsnNode user = soleUser(flow, value);
    while (user != null && user.getOpcode() == CHECKCAST) {
      scaffolding.add(user);
      value = user;
      user = soleUser(flow, value);
    }
    MethodInsnNode call = null;
    FrameStackEdit edit = null;
    int index = flow.depth(read) - 1;
    List<Type> mixin = List.of(Types.OBJECT);
    if (user instanceof MethodInsnNode direct && direct.getOpcode() != INVOKESTATIC) {
      call = direct;
      edit = new FrameStackEdit(value, call, index, 1, mixin);
    } else if (user != null && user.getOpcode() == POP) {
      List<MethodInsnNode> candidates = staticCalls(flow, user, flow.topType(user));
      if (candidates.size() > 1) {
        problems.add(
            "The class file does not show which of these static calls is made on _super.",
            place,
            "Give the call on _super a statement of its own, with local variables as arguments.");
        return null;
      }
      scaffolding.add(user);
      call = candidates.isEmpty() ? null : candidates.get(0);
      edit = call == null ? null : new FrameStackEdit(user, call, index, 0, mixin);
    }
    if (call == null || edit == null) {
      problems.add(
          "The _super field is stored, passed on, read from or used in a method reference; it can only start a call.",
          place,
          "Write _super.method(..), in a lambda if it is for later. For the object, write self. Compute an argument that has a try block in a statement of its own.");
      return null;
    }
    return new SuperCall(
        SuperCall.Spelling.TYPED,
        call,
        read.owner,
        null,
        call.name,
        List.of(Type.getArgumentTypes(call.desc)),
        Type.getReturnType(call.desc),
        List.copyOf(scaffolding),
        List.of(edit),
        place);
  }

  /** Returns the only instruction that takes the value, if it takes it as its first operand. */
  private static @Nullable AbstractInsnNode soleUser(OperandFlow flow, AbstractInsnNode value) {
    List<AbstractInsnNode> users = flow.users(value);
    return users.size() == 1 && value.equals(flow.producer(users.get(0), 0)) ? users.get(0) : null;
  }

  /**
   * Lists the static calls that could be the one made on {@code _super}. javac discards the
   * qualifier of a static call before it computes the arguments, so {@code _super.f(T.g())} and
   * {@code T.f(_super.g())} compile to the same code.
   */
  private static List<MethodInsnNode> staticCalls(
      OperandFlow flow, AbstractInsnNode pop, Type target) {
    int base = flow.depth(pop) - 1;
    List<MethodInsnNode> found = new ArrayList<>();
    for (AbstractInsnNode at = pop.getNext(); at != null; at = at.getNext()) {
      int left = flow.depth(at) - flow.operandCount(at);
      if (at instanceof MethodInsnNode call
          && call.getOpcode() == INVOKESTATIC
          && call.owner.equals(target.getInternalName())
          && left == base) {
        found.add(call);
      }
      if (!found.isEmpty() && at.getOpcode() >= 0 && (left < base || (left == base && ends(at)))) {
        break;
      }
    }
    return found;
  }

  private static boolean ends(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    return (opcode >= ISTORE && opcode <= ASTORE)
        || (opcode >= IRETURN && opcode <= RETURN)
        || opcode == POP
        || opcode == POP2
        || opcode == ATHROW
        || opcode == PUTSTATIC
        || (instruction instanceof MethodInsnNode call && call.desc.endsWith(")V"));
  }
}

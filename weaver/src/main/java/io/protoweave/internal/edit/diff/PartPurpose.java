package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.internal.edit.diff.NumberedParts.Part;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.objectweb.asm.Handle;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Tells what a lambda or an anonymous object is for, from the code around the place where it is
 * made. Its own code may have been edited.
 */
final class PartPurpose {
  private PartPurpose() {}

  /**
   * Returns the constants that a method has pushed just before it makes the part, such as a key,
   * and the call or the variable that takes the part.
   *
   * @param withNames whether to name a local variable
   */
  static String of(Part part, MethodNode method, boolean withNames) {
    List<AbstractInsnNode> code = Nodes.code(method);
    int at =
        IntStream.range(0, code.size())
            .filter(i -> makes(code.get(i), part))
            .findFirst()
            .orElse(-1);
    if (at < 0) {
      return "";
    }
    StringBuilder purpose = new StringBuilder();
    for (int i = at - 1; i >= 0 && !endsAnOperand(code.get(i)); i--) {
      if (code.get(i) instanceof LdcInsnNode || (code.get(i).getOpcode() == GETSTATIC)) {
        purpose.append(
            CodeText.PLAIN.of(code.subList(i, i + 1), List.of(), IntUnaryOperator.identity()));
      }
    }
    AbstractInsnNode taker =
        code.stream()
            .skip(at + 1L)
            .filter(PartPurpose::takesAValue)
            .findFirst()
            .orElse(code.get(at));
    return NumberedParts.withoutNumbers(
        purpose
            + (taker instanceof VarInsnNode store
                ? withNames ? nameOf(store, method) : ""
                : CodeText.PLAIN.of(List.of(taker), List.of(), IntUnaryOperator.identity())));
  }

  private static boolean makes(AbstractInsnNode instruction, Part part) {
    if (instruction instanceof InvokeDynamicInsnNode site) {
      return Arrays.stream(site.bsmArgs)
          .anyMatch(
              argument ->
                  argument instanceof Handle body
                      && part.equals(new Part(body.getOwner(), body.getName() + body.getDesc())));
    }
    return part.key() == null
        && instruction instanceof MethodInsnNode call
        && call.name.equals(Nodes.CONSTRUCTOR)
        && call.owner.equals(part.owner());
  }

  private static boolean endsAnOperand(AbstractInsnNode instruction) {
    return takesAValue(instruction)
        || instruction instanceof InvokeDynamicInsnNode
        || instruction instanceof JumpInsnNode;
  }

  private static boolean takesAValue(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    return instruction instanceof MethodInsnNode
        || (opcode >= ISTORE && opcode <= POP2)
        || (opcode >= IRETURN && opcode <= RETURN)
        || opcode == PUTFIELD
        || opcode == PUTSTATIC;
  }

  private static String nameOf(VarInsnNode store, MethodNode method) {
    return method.localVariables.stream()
        .filter(
            local ->
                local.index == store.var
                    && Objects.equals(Nodes.real(local.start), Nodes.real(store.getNext())))
        .map(local -> local.name)
        .findFirst()
        .orElse("");
  }
}

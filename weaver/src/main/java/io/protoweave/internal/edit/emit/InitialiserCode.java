package io.protoweave.internal.edit.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.StaticInitialisers;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.transform.emit.Bytecode;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Writes the part of a static initialiser that makes some fields as a method of its own, for a
 * class that has been initialised already.
 */
public final class InitialiserCode {
  private InitialiserCode() {}

  /** Returns the statements that make the fields. They assign no other field of the class. */
  public static MethodNode of(ClassNode owner, Set<String> fields) {
    MethodNode method = new MethodNode(ACC_STATIC, Companion.STATIC_INITIALISER, "()V", null, null);
    new StaticInitialisers(owner, CodeText.PLAIN)
        .statementsFor(fields)
        .forEach(statement -> statement.copyTo(method));
    method.instructions.add(new InsnNode(RETURN));
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (instruction instanceof FieldInsnNode write
          && write.getOpcode() == PUTSTATIC
          && write.owner.equals(owner.name)
          && !fields.contains(write.name)) {
        method.instructions.set(
            write, new InsnNode(Type.getType(write.desc).getSize() == 1 ? POP : POP2));
      }
    }
    return method;
  }

  /**
   * Writes a companion that holds such a method. Before each assignment it passes the gate, which
   * stops it if the switch has been called off.
   */
  public static Companion.Written write(VersionView view, ClassNode owner, MethodNode method) {
    MethodNode complete = Frames.compute(view.wanted(), owner, method);
    for (AbstractInsnNode instruction : complete.instructions.toArray()) {
      if (instruction.getOpcode() == PUTSTATIC) {
        complete.instructions.insertBefore(
            instruction,
            Bytecode.of(
                EditOperation.GATE.site(owner.name).instruction(Type.BOOLEAN_TYPE, List.of()),
                new InsnNode(POP)));
      }
    }
    Companion companion = new Companion(owner);
    new Relinker(view, owner.name, companion, false).moveToCompanion(complete);
    return requireNonNull(companion.write());
  }
}

package io.protoweave.agent.internal.source;

import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.IINC;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.agent.internal.source.InitialiserSplice.Version;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.Statement;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * All constructors share the lambdas of their class's field initialisers. This gives an edited
 * constructor the loaded code of such initialisers, so that it makes no second copy of a lambda.
 */
final class SharedInitialisers {
  private SharedInitialisers() {}

  /** Changes the edited version's constructor in place. */
  static void restore(Version loaded, Version original, Version edited) {
    for (FieldNode field : edited.owner().fields) {
      Statement old = initialiser(loaded, field);
      Statement before = initialiser(original, field);
      Statement after = initialiser(edited, field);
      if (old != null
          && before != null
          && after != null
          && !loaded.partsOf(old).isEmpty()
          && !original.partsOf(before).isEmpty()
          && original.contentOf(before).equals(edited.contentOf(after))) {
        InsnList code = after.method().instructions;
        old.code()
            .forEach(instruction -> code.insertBefore(after.first(), instruction.clone(Map.of())));
        after.code().forEach(code::remove);
      }
    }
  }

  /**
   * Returns the only statement that assigns a field, if it has no jump, no other assignment and no
   * variable but {@code this}.
   */
  private static @Nullable Statement initialiser(Version version, FieldNode field) {
    List<Statement> writers = version.writersOf(field.name);
    if (writers.size() != 1 || !version.fieldOf(writers.get(0)).equals(field.name)) {
      return null;
    }
    List<AbstractInsnNode> code = writers.get(0).code();
    return code.subList(0, code.size() - 1).stream().allMatch(SharedInitialisers::isPlain)
        ? writers.get(0)
        : null;
  }

  private static boolean isPlain(AbstractInsnNode instruction) {
    return instruction instanceof VarInsnNode variable
        ? variable.getOpcode() == ALOAD && variable.var == 0
        : Nodes.targets(instruction).isEmpty()
            && !Set.of(PUTFIELD, PUTSTATIC, IINC).contains(instruction.getOpcode());
  }
}

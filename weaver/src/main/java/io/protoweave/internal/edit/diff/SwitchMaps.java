package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.IALOAD;
import static org.objectweb.asm.Opcodes.IASTORE;
import static org.objectweb.asm.Opcodes.ICONST_0;

import io.protoweave.internal.protocol.MemberRef;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * The tables with which javac compiles switches on enums. It numbers the constants in the order in
 * which a source file mentions them, so an edit of one switch renumbers the cases of the others.
 *
 * @param tables for each table's field, the name of the constant that each number stands for
 */
record SwitchMaps(Map<MemberRef, Map<Integer, String>> tables) {
  static final SwitchMaps NONE = new SwitchMaps(Map.of());

  private static final String PREFIX = "$SwitchMap$";

  /**
   * Reads the assignments {@code table[Colour.RED.ordinal()] = 1} in the static initialisers of
   * synthetic classes.
   */
  static SwitchMaps in(Collection<ClassNode> family) {
    Map<MemberRef, Map<Integer, String>> tables = new HashMap<>();
    for (ClassNode node : family) {
      MethodNode initialiser =
          Nodes.is(node.access, ACC_SYNTHETIC) ? Nodes.initialiser(node) : null;
      List<AbstractInsnNode> code = initialiser == null ? List.of() : Nodes.code(initialiser);
      for (int i = 4; i < code.size(); i++) {
        if (code.get(i).getOpcode() == IASTORE
            && code.get(i - 4) instanceof FieldInsnNode table
            && table.name.startsWith(PREFIX)
            && code.get(i - 3) instanceof FieldInsnNode constant) {
          AbstractInsnNode number = code.get(i - 1);
          tables
              .computeIfAbsent(
                  new MemberRef(table.owner, table.name, table.desc), any -> new HashMap<>())
              .put(
                  number instanceof IntInsnNode wide ? wide.operand : number.getOpcode() - ICONST_0,
                  constant.name);
        }
      }
    }
    return new SwitchMaps(tables);
  }

  /**
   * Returns the table that an instruction fetches for a switch, or null if it does something else.
   */
  @Nullable Map<Integer, String> readBy(AbstractInsnNode instruction) {
    if (!(instruction instanceof FieldInsnNode field) || !field.name.startsWith(PREFIX)) {
      return null;
    }
    // In the table's own initialiser, the numbers are the content.
    boolean isFilling =
        instruction.getNext() instanceof FieldInsnNode constant
            && constant.getNext() instanceof MethodInsnNode ordinal
            && ordinal.getNext() != null
            && ordinal.getNext().getOpcode() != IALOAD;
    return isFilling || field.getOpcode() != GETSTATIC
        ? null
        : tables.get(new MemberRef(field.owner, field.name, field.desc));
  }
}

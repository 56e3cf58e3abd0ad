package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.List;
import org.objectweb.asm.Type;

/**
 * Applies the checks that javac would have made on a class, had it seen the members that load-time
 * mixins add.
 */
final class AddedMemberRules {
  private AddedMemberRules() {}

  /** {@code additions} are the methods added by the mixins of the class and of its superclasses. */
  static void check(MethodTable table, List<MethodSlot> additions, Problems problems) {
    TypeHierarchy hierarchy = new TypeHierarchy(table.pool());
    for (MethodSlot added : additions) {
      MethodSlot slot = table.find(added);
      if (slot == null || slot.top().isSame(added.top())) {
        continue;
      }
      Type actual = slot.type().getReturnType();
      Type promised = added.type().getReturnType();
      boolean references = actual.getSort() >= Type.ARRAY && promised.getSort() >= Type.ARRAY;
      if (references ? !hierarchy.mayConvert(actual, promised) : !actual.equals(promised)) {
        problems.add(
            slot.qualified()
                + " returns "
                + Types.spell(actual)
                + ", but a mixin brings "
                + added.qualified()
                + ", which returns "
                + Types.spell(promised)
                + ".",
            slot.top().place(),
            "Give both the same result, or rename one.");
      } else if (table.pool().get(added.top().owner()).isInterface() && !isPublic(table, slot)) {
        problems.add(
            slot.qualified()
                + " is not public, so it cannot implement "
                + added.qualified()
                + ", which a mixin brings.",
            slot.top().place(),
            "Make it public.");
      }
    }
  }

  /**
   * Whether the method will be public. A mixin's override of an inherited method always is,
   * whatever the inherited method's visibility.
   */
  private static boolean isPublic(MethodTable table, MethodSlot slot) {
    boolean isPublic = slot.top().is(ACC_PUBLIC);
    for (MethodInfo declaration :
        slot.declaredBy(table.owner().name()) == null
            ? slot.declarations()
            : List.<MethodInfo>of()) {
      isPublic |= table.pool().kind(declaration.owner()) == ClassKind.MIXIN;
    }
    return isPublic;
  }
}

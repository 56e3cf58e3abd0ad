package io.protoweave.internal.transform.read.code;

import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the method that {@code _super(..)} is written in, through lambdas and inner classes. */
final class EnclosingMethodFinder {
  private EnclosingMethodFinder() {}

  /**
   * Whether a class is a subtype of {@code receiver}, or is declared inside a method of such a
   * subtype.
   */
  static boolean isInside(TypeHierarchy hierarchy, ClassInfo type, String receiver) {
    MemberRef enclosing = type.enclosing();
    return hierarchy.isSubtype(type.name(), receiver)
        || (enclosing != null
            && isInside(hierarchy, hierarchy.pool().get(enclosing.owner()), receiver));
  }

  /**
   * Returns the nearest enclosing method that belongs to a subtype of {@code receiver}, if any. If
   * {@code in} is null, the search starts outside {@code start}.
   */
  static @Nullable MethodInfo find(
      TypeHierarchy hierarchy, ClassInfo start, @Nullable MethodInfo in, String receiver) {
    ClassInfo type = start;
    MethodInfo method = in;
    while (method == null || !hierarchy.isSubtype(type.name(), receiver)) {
      MemberRef enclosing = type.enclosing();
      if (enclosing == null) {
        return null;
      }
      type = hierarchy.pool().get(enclosing.owner());
      method = type.method(enclosing.name() + enclosing.descriptor());
    }
    for (int steps = type.methods().size(); method != null && steps > 0; steps--) {
      // Kotlin does not mark its lambda bodies synthetic.
      boolean isKotlinLambda =
          method.name().contains("$lambda") && type.lambdaOrigins().containsKey(method.key());
      if (!method.is(ACC_SYNTHETIC) && !isKotlinLambda) {
        return method.isWritten() ? method : null;
      }
      // javac merges identical lambdas when it writes no debug information.
      Set<String> origins = type.lambdaOrigins().getOrDefault(method.key(), Set.of());
      method = origins.size() == 1 ? type.method(origins.iterator().next()) : null;
    }
    return null;
  }
}

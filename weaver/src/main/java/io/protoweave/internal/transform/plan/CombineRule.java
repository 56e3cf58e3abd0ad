package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * How an attribute's defaults, or the results of a {@code @Fold}, add up.
 *
 * @param holder the class that has the annotation, and the reducer
 * @param kind the name of a {@code Combine} constant
 * @param reducerName empty if there is none
 * @param subject the member, for messages
 */
public record CombineRule(ClassInfo holder, String kind, String reducerName, String subject) {
  public static final String LAST = "LAST";

  public static CombineRule ofFold(ClassPool pool, MethodInfo method) {
    return new CombineRule(
        pool.get(method.owner()),
        method.annotations().text(ApiNames.FOLD, "value", LAST),
        method.annotations().text(ApiNames.FOLD, "reducer", ""),
        method.spell());
  }

  /** Whether earlier values count at all. */
  public boolean accumulates() {
    return !kind.equals(LAST) || !reducerName.isEmpty();
  }

  public @Nullable MethodInfo reducer(ClassPool pool, Type type) {
    TypeHierarchy hierarchy = new TypeHierarchy(pool);
    for (MethodInfo method : holder.methods()) {
      List<Type> parameters = method.parameters();
      if (method.name().equals(reducerName)
          && method.is(ACC_STATIC)
          && parameters.size() == 2
          && hierarchy.converts(type, parameters.get(0))
          && hierarchy.converts(type, parameters.get(1))
          && hierarchy.converts(method.returnType(), type)) {
        return method;
      }
    }
    return null;
  }

  void check(ClassPool pool, Type type, String place, Problems problems) {
    String spelled = Types.spell(type);
    if (!reducerName.isEmpty() && (!kind.equals(LAST) || reducer(pool, type) == null)) {
      problems.add(
          "The reducer of "
              + subject
              + ", \""
              + reducerName
              + "\", "
              + (kind.equals(LAST) ? "is no method that fits." : "stands beside " + kind + "."),
          place,
          "Name only a reducer, and write static "
              + spelled
              + " "
              + reducerName
              + "("
              + spelled
              + " earlier, "
              + spelled
              + " later).");
    } else if (!kind.equals(LAST) && !canJoin(new TypeHierarchy(pool), type)) {
      problems.add(
          kind + " cannot make the " + spelled + " of " + subject + ".",
          place,
          (kind.equals("MERGE") ? "Use a Map" : "Use a List, Set, array or String")
              + ", or name a reducer.");
    }
  }

  private boolean canJoin(TypeHierarchy hierarchy, Type type) {
    if (type.equals(Types.OBJECT) || type.getSort() != Type.OBJECT) {
      return kind.equals("CONCAT") && type.getSort() == Type.ARRAY;
    }
    String name = type.getInternalName();
    return kind.equals("MERGE")
        ? hierarchy.isSubtype(name, "java/util/Map")
            && hierarchy.isSubtype("java/util/LinkedHashMap", name)
        : name.equals("java/lang/String")
            || (hierarchy.isSubtype(name, "java/util/Collection")
                && (hierarchy.isSubtype("java/util/ArrayList", name)
                    || hierarchy.isSubtype("java/util/LinkedHashSet", name)));
  }
}

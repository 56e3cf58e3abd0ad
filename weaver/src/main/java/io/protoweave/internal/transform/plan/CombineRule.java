package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.Combine;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.Annotations;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * How an attribute's defaults, or the results of a {@code @Fold}, are combined into one value.
 *
 * @param holder the class that declares the annotated member, and in which the reducer is looked up
 * @param reducerName empty if there is none
 * @param subject the member, for messages
 */
public record CombineRule(ClassInfo holder, Combine kind, String reducerName, String subject) {

  public static CombineRule ofFold(ClassPool pool, MethodInfo method) {
    return new CombineRule(
        pool.get(method.owner()),
        kindIn(method.annotations(), ApiNames.FOLD, "value"),
        method.annotations().text(ApiNames.FOLD, "reducer", ""),
        method.spell());
  }

  /** Reads an annotation's element of the type {@code Combine}, whose default is {@code LAST}. */
  static Combine kindIn(Annotations annotations, String descriptor, String element) {
    return Objects.requireNonNullElse(
        annotations.constant(descriptor, element, Combine.values()), Combine.LAST);
  }

  /** Whether earlier values contribute to the result, as opposed to the last one winning. */
  public boolean accumulates() {
    return kind != Combine.LAST || !reducerName.isEmpty();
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
    if (!reducerName.isEmpty() && (kind != Combine.LAST || reducer(pool, type) == null)) {
      problems.add(
          "The reducer of "
              + subject
              + ", \""
              + reducerName
              + "\", "
              + (kind == Combine.LAST ? "is no method that fits." : "stands beside " + kind + "."),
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
    } else if (!canJoin(new TypeHierarchy(pool), type)) {
      problems.add(
          kind + " cannot make the " + spelled + " of " + subject + ".",
          place,
          (kind == Combine.MERGE ? "Use a Map" : "Use a List, Set, array or String")
              + ", or name a reducer.");
    }
  }

  /** Whether the type can hold the container that {@code ValueCombiner} makes of two values. */
  private boolean canJoin(TypeHierarchy hierarchy, Type type) {
    boolean isClass = type.getSort() == Type.OBJECT;
    String name = type.getInternalName();
    return switch (kind) {
      case LAST -> true;
      case MERGE ->
          isClass
              && hierarchy.isSubtype(name, "java/util/Map")
              && hierarchy.isSubtype("java/util/LinkedHashMap", name);
      case CONCAT ->
          type.getSort() == Type.ARRAY
              || name.equals("java/lang/String")
              || (isClass
                  && hierarchy.isSubtype(name, "java/util/Collection")
                  && (hierarchy.isSubtype("java/util/ArrayList", name)
                      || hierarchy.isSubtype("java/util/LinkedHashSet", name)));
    };
  }
}

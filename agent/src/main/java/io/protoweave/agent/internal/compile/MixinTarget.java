package io.protoweave.agent.internal.compile;

import com.sun.source.tree.ClassTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.Trees;
import io.protoweave.Mixin;
import io.protoweave.Reopens;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import javax.lang.model.element.Element;
import javax.lang.model.element.ExecutableElement;
import javax.lang.model.element.Modifier;
import javax.lang.model.element.TypeElement;
import javax.lang.model.type.ArrayType;
import javax.lang.model.type.DeclaredType;
import javax.lang.model.type.TypeKind;
import javax.lang.model.type.TypeMirror;
import javax.lang.model.type.WildcardType;
import org.jspecify.annotations.Nullable;

/**
 * A mixin in the sources and its target class, as javac sees them.
 *
 * @param isTyped whether {@code self} has the target's type, which it lacks with {@code @Reopens}
 */
record MixinTarget(JavacTask javac, TypeElement mixin, TypeElement target, boolean isTyped) {
  /** Returns the innermost mixin around a piece of code. */
  static Optional<MixinTarget> around(JavacTask javac, TreePath code) {
    for (TreePath at = code; at != null; at = at.getParentPath()) {
      if (at.getLeaf() instanceof ClassTree
          && Trees.instance(javac).getElement(at) instanceof TypeElement mixin) {
        TypeElement declared = typeArgument(javac, mixin.asType());
        if (declared != null) {
          TypeElement reopened = reopenedBy(javac, mixin);
          return Optional.of(
              new MixinTarget(
                  javac, mixin, reopened == null ? declared : reopened, reopened == null));
        }
      }
    }
    return Optional.empty();
  }

  private static @Nullable TypeElement typeArgument(JavacTask javac, TypeMirror start) {
    TypeMirror type = start;
    while (type.getKind() == TypeKind.DECLARED) {
      DeclaredType declared = (DeclaredType) type;
      if (declared.asElement().toString().equals(Mixin.class.getName())) {
        return declared.getTypeArguments().isEmpty()
            ? null
            : (TypeElement)
                javac
                    .getTypes()
                    .asElement(javac.getTypes().erasure(declared.getTypeArguments().get(0)));
      }
      List<? extends TypeMirror> supertypes = javac.getTypes().directSupertypes(type);
      if (supertypes.isEmpty()) {
        return null;
      }
      type = supertypes.get(0);
    }
    return null;
  }

  private static @Nullable TypeElement reopenedBy(JavacTask javac, TypeElement mixin) {
    return mixin.getAnnotationMirrors().stream()
        .filter(
            annotation -> annotation.getAnnotationType().toString().equals(Reopens.class.getName()))
        .flatMap(annotation -> annotation.getElementValues().values().stream())
        .findFirst()
        .map(
            name ->
                javac.getElements().getTypeElement(name.getValue().toString().replace('$', '.')))
        .orElse(null);
  }

  /**
   * Returns the target's methods or fields of a name, inherited and private ones too, nearest
   * first.
   */
  List<Element> members(String name, boolean methods) {
    List<Element> members = new ArrayList<>();
    for (Element type = target;
        type instanceof TypeElement declaring;
        type = javac.getTypes().asElement(declaring.getSuperclass())) {
      members.addAll(declaring.getEnclosedElements());
    }
    members.addAll(javac.getElements().getAllMembers(target));
    return members.stream()
        .filter(member -> member.getSimpleName().contentEquals(name))
        .filter(
            member -> methods ? member instanceof ExecutableElement : member.getKind().isField())
        .distinct()
        .toList();
  }

  /** Whether Java lets the mixin use a class, or a member through {@code self}. */
  boolean canAccess(Element element) {
    return element.getModifiers().contains(Modifier.PUBLIC)
        || (!element.getModifiers().contains(Modifier.PRIVATE)
            && javac
                .getElements()
                .getPackageOf(element)
                .equals(javac.getElements().getPackageOf(mixin)));
  }

  /**
   * Whether an argument may be assignable to a parameter. After an error, javac leaves some
   * arguments without a type, and those count as fitting.
   */
  boolean mayFit(@Nullable TypeMirror argument, TypeMirror parameter) {
    return argument == null
        || !(argument.getKind().isPrimitive() || argument.getKind() == TypeKind.DECLARED)
        || javac.getTypes().isSameType(argument, mixin.asType())
        || javac.getTypes().isAssignable(argument, javac.getTypes().erasure(parameter));
  }

  /**
   * Returns the source of a {@code @Shadow} declaration for a member, which both javac and the
   * weaver accept.
   */
  String shadowOf(Element member) {
    boolean isStatic = member.getModifiers().contains(Modifier.STATIC);
    if (!(member instanceof ExecutableElement method)) {
      return "@Shadow "
          + (isStatic ? "static " : "")
          + spell(member.asType())
          + " "
          + member.getSimpleName()
          + ";";
    }
    String parameters =
        method.getParameters().stream()
            .map(parameter -> spell(parameter.asType()) + " " + parameter.getSimpleName())
            .collect(Collectors.joining(", "));
    String thrown =
        method.getThrownTypes().stream().map(this::spell).collect(Collectors.joining(", "));
    return (isStatic ? "@Shadow static " : "@Shadow abstract ")
        + spell(method.getReturnType())
        + " "
        + method.getSimpleName()
        + "("
        + (method.isVarArgs() ? parameters.replaceFirst("\\[] (\\S+)$", "... $1") : parameters)
        + ")"
        + (thrown.isEmpty() ? "" : " throws " + thrown)
        + (isStatic ? " { throw new AssertionError(); }" : ";");
  }

  /** Falls back on the erasure, and then on {@code Object}, where the mixin cannot name a type. */
  private String spell(TypeMirror type) {
    TypeMirror usable = canName(type) ? type : javac.getTypes().erasure(type);
    return canName(usable)
        ? usable.toString().replaceAll("\\bjava\\.lang\\.(?=\\p{Lu})", "").replace("...", "[]")
        : "Object";
  }

  private boolean canName(@Nullable TypeMirror type) {
    if (type instanceof ArrayType array) {
      return canName(array.getComponentType());
    }
    if (type instanceof WildcardType wildcard) {
      return canName(wildcard.getExtendsBound()) && canName(wildcard.getSuperBound());
    }
    if (type instanceof DeclaredType declared) {
      return canAccess(declared.asElement())
          && declared.getTypeArguments().stream().allMatch(this::canName);
    }
    return type == null || type.getKind() != TypeKind.TYPEVAR;
  }
}

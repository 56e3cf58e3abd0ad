package io.protoweave.internal.transform.read;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.PrimitiveType;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Subtyping and member look-up over the descriptions in a pool. */
public record TypeHierarchy(ClassPool pool) {
  /** A deeper hierarchy than any JVM could load, so exceeding it means a cycle. */
  private static final int MOST_ANCESTORS = 10_000;

  /** Returns a class and its superclasses, nearest first. */
  public List<ClassInfo> classChain(String name) {
    List<ClassInfo> chain = new ArrayList<>();
    for (String next = name; next != null; next = chain.get(chain.size() - 1).superName()) {
      ClassInfo info = pool.get(next);
      if (chain.size() > MOST_ANCESTORS) {
        throw Problems.error(
            "The class is its own superclass.",
            info.place(),
            "Compile it and its superclasses again.");
      }
      chain.add(info);
    }
    return chain;
  }

  /**
   * Returns a type's name and those of its supertypes, nearest first. A type that cannot be read is
   * listed, but its own supertypes are unknown and so may be missing.
   */
  public Set<String> ancestry(String name) {
    Set<String> all = new LinkedHashSet<>();
    List<String> found = new ArrayList<>(List.of(name));
    for (int i = 0; i < found.size(); i++) {
      ClassInfo info = all.add(found.get(i)) ? pool.find(found.get(i)) : null;
      if (info != null) {
        found.addAll(info.supertypes());
      }
    }
    return all;
  }

  public boolean isSubtype(String name, String supertype) {
    return name.equals(supertype)
        || supertype.equals(Types.OBJECT_NAME)
        || ancestry(name).contains(supertype);
  }

  /** Subtyping of references (JLS 4.10); here a primitive is a subtype only of itself. */
  public boolean isSubtype(Type from, Type to) {
    if (from.equals(to)) {
      return true;
    }
    if (from.getSort() < Type.ARRAY || to.getSort() < Type.ARRAY) {
      return false;
    }
    if (from.equals(Types.NULL) || to.equals(Types.OBJECT)) {
      return true;
    }
    if (from.getSort() == Type.ARRAY) {
      return to.getSort() == Type.ARRAY
          ? isSubtype(component(from), component(to))
          : Set.of("java/lang/Cloneable", "java/io/Serializable").contains(to.getInternalName());
    }
    return to.getSort() == Type.OBJECT && isSubtype(from.getInternalName(), to.getInternalName());
  }

  /** Whether Java passes a {@code from} for a parameter of type {@code to} (JLS 5.3). */
  public boolean converts(Type from, Type to) {
    if (Types.isPrimitive(to)) {
      PrimitiveType value = PrimitiveType.of(from);
      return value != null && value.widensTo(requireNonNull(PrimitiveType.of(to)));
    }
    return isSubtype(Types.boxed(from), to);
  }

  /** Whether a {@code from} converts always, or for some values after a cast. */
  public boolean mayConvert(Type from, Type to) {
    if (converts(from, to) || isSubtype(Types.boxed(to), from)) {
      return true;
    }
    return from.getSort() == Type.OBJECT
        && to.getSort() == Type.OBJECT
        && (isOpenInterfaceFor(from, to) || isOpenInterfaceFor(to, from));
  }

  private boolean isOpenInterfaceFor(Type contract, Type other) {
    ClassInfo first = pool.find(contract.getInternalName());
    ClassInfo second = pool.find(other.getInternalName());
    return first == null || second == null || (first.isInterface() && !second.is(ACC_FINAL));
  }

  public static Type component(Type array) {
    return Type.getType(array.getDescriptor().substring(1));
  }

  /** Resolves a field as an instruction would, by name and type (JVMS 5.4.3.2). */
  public @Nullable FieldInfo field(MemberRef named) {
    for (FieldInfo field : fields(named.owner(), named.name())) {
      if (field.descriptor().equals(named.descriptor())) {
        return field;
      }
    }
    return null;
  }

  /** Returns the first field of a name, which is the one that Java source means. */
  public @Nullable FieldInfo field(String owner, String name) {
    List<FieldInfo> fields = fields(owner, name);
    return fields.isEmpty() ? null : fields.get(0);
  }

  /**
   * Returns the fields of a name in the JVM's order: each class's, then those of its interfaces.
   */
  public List<FieldInfo> fields(String owner, String name) {
    Set<String> order = new LinkedHashSet<>();
    for (ClassInfo type = pool.find(owner);
        type != null && order.add(type.name());
        type = type.superName() == null ? null : pool.find(type.superName())) {
      for (String implemented : type.interfaces()) {
        order.addAll(ancestry(implemented));
      }
    }
    List<FieldInfo> found = new ArrayList<>();
    for (String type : order) {
      ClassInfo info = pool.find(type);
      for (FieldInfo field : info == null ? List.<FieldInfo>of() : info.fields()) {
        if (field.name().equals(name)) {
          found.add(field);
        }
      }
    }
    return found;
  }

  /** Resolves a method as an instruction would: in the classes first, then in the interfaces. */
  public @Nullable MethodInfo method(String owner, String key) {
    MethodInfo inInterface = null;
    for (String type : ancestry(owner)) {
      ClassInfo info = pool.find(type);
      MethodInfo method = info == null ? null : info.method(key);
      if (info != null && method != null && (!info.isInterface() || type.equals(owner))) {
        return method;
      }
      inInterface = inInterface == null ? method : inInterface;
    }
    return inInterface;
  }
}

package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.ClassReader;

/**
 * Which fields are <em>managed</em>: read and written through call sites. They are attributes, and
 * the mutable fields of {@code Delegating} classes. All are private, so only code in the same nest
 * needs rewriting.
 */
public final class ManagedFields {
  private ManagedFields() {}

  public static boolean isDelegating(ClassPool pool, String name) {
    return pool.kind(name) == ClassKind.MARKED
        && new TypeHierarchy(pool).isSubtype(name, ApiNames.DELEGATING);
  }

  /** Returns the managed fields that a class declares. */
  public static List<FieldInfo> of(ClassPool pool, String name) {
    List<FieldInfo> managed = new ArrayList<>();
    if (pool.kind(name) == ClassKind.MARKED && ClassPlanner.isMarked(pool, pool.get(name))) {
      boolean delegating = isDelegating(pool, name);
      for (FieldInfo field : pool.get(name).fields()) {
        if (isMutable(field) && (delegating || field.annotations().has(ApiNames.ATTRIBUTE))) {
          managed.add(field);
        }
      }
    }
    return managed;
  }

  /** Whether a class or any superclass declares a managed field. */
  public static boolean anyIn(ClassPool pool, String name) {
    for (ClassInfo type : new TypeHierarchy(pool).classChain(name)) {
      if (!of(pool, type.name()).isEmpty()) {
        return true;
      }
    }
    return false;
  }

  /** Whether a class's code refers to a field of a nestmate that has managed fields. */
  public static boolean areUsedBy(ClassPool pool, ClassReader reader) {
    for (String owner : ConstantPool.nestmatesWithUsedFields(reader)) {
      if (!of(pool, owner).isEmpty()) {
        return true;
      }
    }
    return false;
  }

  /** Synthetic fields are excluded, because they belong to a compiler or another agent. */
  private static boolean isMutable(FieldInfo field) {
    return !field.is(ACC_STATIC | ACC_FINAL | ACC_SYNTHETIC);
  }

  static void checkDelegating(ClassPool pool, ClassInfo info, Problems problems) {
    if (!isDelegating(pool, info.name())) {
      return;
    }
    if (info.is(ACC_ENUM)) {
      problems.add(
          "An enum cannot be Delegating, since there may be no other object like its constants.",
          info.place(),
          "Let a class that it holds be Delegating.");
      return;
    }
    for (ClassInfo type : new TypeHierarchy(pool).classChain(info.name())) {
      boolean delegating = isDelegating(pool, type.name());
      for (FieldInfo field : type.fields()) {
        if (isMutable(field) && !delegating) {
          problems.add(
              "The class is Delegating, but inherits the mutable field "
                  + field.place()
                  + ", which could not read through to a prototype.",
              info.place(),
              "Let "
                  + Types.spell(type.name())
                  + " implement Delegating too, or hold one in a field instead of extending it.");
        } else if (isMutable(field) && !field.is(ACC_PRIVATE)) {
          problems.add(
              field.place() + " is not private, so other classes would read it past the prototype.",
              info.place(),
              "In a Delegating class, make each instance field private or final.");
        }
      }
    }
  }
}

package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.GETSTATIC;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import java.lang.invoke.MethodHandles;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;

/**
 * The place where one version of a class keeps a static field: in the loaded class, or as an added
 * field.
 */
record StaticSlot(EditedClass owner, FieldNode field, boolean isAdded) {
  /** Finds a field of a version. {@code edit} is null for the class without a patch. */
  static @Nullable StaticSlot of(
      EditedClass owner, ClassNode version, @Nullable ClassEdit edit, String name) {
    FieldNode field = Nodes.field(version, name);
    if (field == null || !Nodes.is(field.access, ACC_STATIC)) {
      return null;
    }
    return new StaticSlot(
        owner,
        field,
        edit != null && edit.versions().adds(requireNonNull(edit.versions().wanted().field(name))));
  }

  /**
   * Returns a field's constant as its own type, or null if it has none. A class file stores all
   * small types as {@code int}.
   */
  static @Nullable Object constantOf(FieldNode field) {
    if (!(field.value instanceof Integer number)) {
      return field.value instanceof String text ? text.intern() : field.value;
    }
    return switch (field.desc) {
      case "Z" -> (Object) (number != 0);
      case "B" -> (Object) number.byteValue();
      case "S" -> (Object) number.shortValue();
      case "C" -> (Object) (char) number.intValue();
      default -> (Object) number;
    };
  }

  boolean isSame(StaticSlot other) {
    return isAdded == other.isAdded && field.desc.equals(other.field.desc);
  }

  /** Reads the field. The class has been initialised. */
  @Nullable Object read() {
    return isAdded
        ? added().staticValue()
        : HandleCalls.call(
            MemberHandles.resolve(Jvm.trusted(), owner.type, GETSTATIC, field.name, field.desc));
  }

  /** Writes the field; null stands for its default. */
  void write(@Nullable Object value) {
    if (isAdded) {
      added().setStaticValue(value);
    } else {
      boolean isZero = value == null && field.desc.length() == 1;
      StaticMemory.write(
          owner.type,
          field.name,
          isZero
              ? HandleCalls.call(
                  MethodHandles.zero(MemberHandles.load(Type.getType(field.desc), null)))
              : value);
      EnumTables.forget(owner.type);
    }
  }

  private AddedField added() {
    return owner.field(field.name, field.desc, true);
  }
}

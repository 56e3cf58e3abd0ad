package io.protoweave.internal.emit;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Hierarchy;
import java.util.Set;
import org.objectweb.asm.commons.SerialVersionUIDAdder;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;

/** Keeps the default {@code serialVersionUID}, which new members would change. */
public final class SerialVersion {
  private static final String FIELD = "serialVersionUID";

  private SerialVersion() {}

  /** Declares the value that the class has as compiled. Call it before anything else changes. */
  public static void pin(ClassPool pool, ClassNode node) {
    ClassInfo info = pool.get(node.name);
    Set<String> ancestry = new Hierarchy(pool).ancestry(info.name());
    if (info.isInterface()
        || info.field(FIELD) != null
        || !ancestry.contains("java/io/Serializable")
        || ancestry.contains("java/lang/Enum")
        || ancestry.contains("java/lang/Record")) {
      return;
    }
    ClassNode declared = new ClassNode();
    node.accept(new SerialVersionUIDAdder(declared));
    FieldNode field = declared.fields.get(declared.fields.size() - 1);
    field.access |= ACC_PRIVATE | ACC_SYNTHETIC;
    node.fields.add(field);
  }
}

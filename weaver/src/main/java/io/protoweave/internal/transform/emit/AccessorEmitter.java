package io.protoweave.internal.transform.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Writes the getters and setters of a class's attributes. Each is a plain field read or write,
 * which is later turned into a call site: by {@link FieldEmitter} in a marked class, and by {@link
 * ApiUseRewriter} in a mixin.
 */
public final class AccessorEmitter {
  private static final String JSON_IGNORE = "Lcom/fasterxml/jackson/annotation/JsonIgnore;";

  private AccessorEmitter() {}

  public static void add(ClassPool pool, ClassNode node, ClassInfo info) {
    addBodies(node, info);
    for (AttributeInfo attribute : AttributeInfo.declaredBy(info)) {
      if (attribute.isHidden() && !attribute.isBrought()) {
        hide(pool, node, info.methods(), attribute);
      }
    }
  }

  static void addBodies(ClassNode node, ClassInfo info) {
    for (MethodInfo accessor : info.methods()) {
      if (accessor.isAccessor()) {
        MethodNode method = Bytecode.find(node, accessor.name(), accessor.descriptor());
        if (method == null) {
          method =
              new MethodNode(
                  accessor.access(),
                  accessor.name(),
                  accessor.descriptor(),
                  accessor.signature(),
                  null);
          node.methods.add(method);
        }
        method.access = accessor.access();
        // ASM analyses this code when a mixin is rewritten, so maxStack must be valid already. A
        // setter needs one stack entry for the receiver and up to two for the value.
        method.maxStack = 3;
        Bytecode.replaceBody(node.name, method, body(accessor, Bytecode.inputs(node.name, method)));
      }
    }
  }

  private static InsnList body(MethodInfo accessor, List<Type> inputs) {
    MemberRef field = requireNonNull(accessor.accessed());
    boolean sets = inputs.size() > 1;
    InsnList code = Bytecode.load(inputs, 0);
    code.add(
        new FieldInsnNode(
            sets ? PUTFIELD : GETFIELD, field.owner(), field.name(), field.descriptor()));
    if (sets && !Types.isVoid(accessor.returnType())) {
      code.add(new VarInsnNode(ALOAD, 0));
    }
    code.add(new InsnNode(accessor.returnType().getOpcode(IRETURN)));
    return code;
  }

  /**
   * Hides an attribute from JSON libraries. The field becomes synthetic, which Gson and Jackson
   * skip but Java serialisation still writes. The getter gets {@code @JsonIgnore}, which is
   * harmless without Jackson because reflection ignores an annotation whose class is absent.
   */
  static void hide(
      ClassPool pool, ClassNode node, List<MethodInfo> methods, AttributeInfo attribute) {
    for (FieldNode field : node.fields) {
      if (field.name.equals(attribute.name())) {
        field.access |= ACC_SYNTHETIC;
        ignoreInJson(HiddenAttributeMapping.add(pool, node, field));
      }
    }
    for (MethodInfo accessor : methods) {
      if (attribute.isGetter(accessor)) {
        ignoreInJson(Bytecode.find(node, accessor.name(), accessor.descriptor()));
      }
    }
  }

  private static void ignoreInJson(@Nullable MethodNode getter) {
    if (getter != null) {
      if (getter.visibleAnnotations != null) {
        getter.visibleAnnotations.removeIf(annotation -> annotation.desc.equals(JSON_IGNORE));
      }
      getter.visitAnnotation(JSON_IGNORE, true);
    }
  }
}

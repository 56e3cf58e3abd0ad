package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_VARARGS;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.InheritedSignatures;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Creates method headers that look to reflection like the declarations they are copied from. */
final class MethodHeaders {
  private final Map<String, ClassNode> declarers = new HashMap<>();

  private final ClassPlan plan;

  MethodHeaders(ClassPlan plan) {
    this.plan = plan;
  }

  /**
   * Returns a method without code, with the annotations and names of a slot's top declaration. The
   * api's annotations and the JDK's internal ones are left out.
   */
  MethodNode like(MethodSlot slot, int access) {
    MethodInfo declaration = slot.top();
    MethodNode header =
        Bytecode.find(
            declarer(slot.pool(), declaration.owner()),
            declaration.name(),
            declaration.descriptor());
    if (header == null) {
      header =
          new MethodNode(
              0, declaration.name(), declaration.descriptor(), declaration.signature(), null);
    }
    header.access = access | (declaration.access() & ACC_VARARGS);
    if (header.signature != null) {
      header.signature =
          InheritedSignatures.asMember(slot.pool(), inheritingType(declaration), declaration);
    }
    if (header.visibleAnnotations != null) {
      List<AnnotationNode> kept = new ArrayList<>();
      for (AnnotationNode annotation : header.visibleAnnotations) {
        if (!ApiNames.isAnnotation(annotation.desc)
            && !annotation.desc.startsWith("Ljdk/internal/")) {
          kept.add(annotation);
        }
      }
      header.visibleAnnotations = kept;
    }
    return header;
  }

  /**
   * Returns the mixin that declares or inherits the method, or else the woven class. Type variables
   * in the method's signature are resolved as seen from that type.
   */
  private String inheritingType(MethodInfo method) {
    TypeHierarchy hierarchy = new TypeHierarchy(plan.table().pool());
    for (LayerPlan layer : plan.layers()) {
      if (layer.mixin() != null && hierarchy.isSubtype(layer.mixin().name(), method.owner())) {
        return layer.mixin().name();
      }
    }
    return plan.info().name();
  }

  private ClassNode declarer(ClassPool pool, String name) {
    ClassNode node = declarers.get(name);
    if (node == null) {
      node = new ClassNode();
      // Object's methods have nothing to copy, and reading its class file would delay start-up.
      byte[] bytes = name.equals(Types.OBJECT_NAME) ? null : pool.bytes(name);
      if (bytes != null) {
        new ClassReader(bytes).accept(node, ClassReader.SKIP_CODE);
      }
      declarers.put(name, node);
    }
    return node;
  }
}

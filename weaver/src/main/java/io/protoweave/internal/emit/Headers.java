package io.protoweave.internal.emit;

import static org.objectweb.asm.Opcodes.ACC_VARARGS;
import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Types;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.signature.SignatureReader;
import org.objectweb.asm.signature.SignatureVisitor;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Makes methods that reflection sees as it sees the declaration that they stand for. */
final class Headers {
  private final Map<String, ClassNode> declarers = new HashMap<>();

  /** Returns a method without code, with the annotations and names of a slot's top declaration. */
  MethodNode like(Slot slot, int access) {
    MethodInfo model = slot.top();
    MethodNode header =
        Code.find(declarer(slot.pool(), model.owner()), model.name(), model.descriptor());
    if (header == null) {
      header = new MethodNode(0, model.name(), model.descriptor(), null, null);
    }
    header.access = access | (model.access() & ACC_VARARGS);
    if (header.signature != null && namesClassVariable(header.signature)) {
      header.signature = null;
    }
    if (header.visibleAnnotations != null) {
      List<AnnotationNode> kept = new ArrayList<>();
      for (AnnotationNode annotation : header.visibleAnnotations) {
        if (!Api.isAnnotation(annotation.desc) && !annotation.desc.startsWith("Ljdk/internal/")) {
          kept.add(annotation);
        }
      }
      header.visibleAnnotations = kept;
    }
    return header;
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

  /** Reflection could not resolve another class's type variable. */
  private static boolean namesClassVariable(String signature) {
    Set<String> own = new HashSet<>();
    Set<String> used = new HashSet<>();
    new SignatureReader(signature)
        .accept(
            new SignatureVisitor(ASM9) {
              @Override
              public void visitFormalTypeParameter(String name) {
                own.add(name);
              }

              @Override
              public void visitTypeVariable(String name) {
                used.add(name);
              }
            });
    return !own.containsAll(used);
  }
}

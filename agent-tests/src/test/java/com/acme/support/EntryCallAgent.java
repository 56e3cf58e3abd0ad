package com.acme.support;

import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Stands for another agent, which starts each method of one name with a call of its own. */
public final class EntryCallAgent implements ClassFileTransformer {
  private final String className;
  private final String methodName;
  private final Class<?> callee;
  private final String calleeName;

  /**
   * Makes a transformer that calls a public static method of {@code callee}, which takes and
   * returns nothing.
   *
   * @param className the binary name of the class to change, which need not be loaded yet
   */
  public EntryCallAgent(String className, String methodName, Class<?> callee, String calleeName) {
    this.className = className.replace('.', '/');
    this.methodName = methodName;
    this.callee = callee;
    this.calleeName = calleeName;
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> loaded, ProtectionDomain domain, byte[] bytes) {
    if (!className.equals(name)) {
      return null;
    }
    ClassNode node = new ClassNode();
    new ClassReader(bytes).accept(node, 0);
    for (MethodNode method : node.methods) {
      if (method.name.equals(methodName)) {
        method.instructions.insert(
            new MethodInsnNode(INVOKESTATIC, Type.getInternalName(callee), calleeName, "()V"));
      }
    }
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    return writer.toByteArray();
  }
}

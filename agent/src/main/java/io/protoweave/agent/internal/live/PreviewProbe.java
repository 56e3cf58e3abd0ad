package io.protoweave.agent.internal.live;

import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;

/**
 * Tells whether this JVM runs with {@code --enable-preview}, by defining an empty class that needs
 * it. The JVM's arguments would tell too, but reading them takes the module {@code
 * java.management}.
 */
final class PreviewProbe extends ClassLoader {
  private static final int CLASS_VERSION_OF_JAVA_0 = 44;

  private PreviewProbe() {
    super(null);
  }

  static boolean isEnabled() {
    ClassWriter writer = new ClassWriter(0);
    int version = Opcodes.V_PREVIEW | (CLASS_VERSION_OF_JAVA_0 + Runtime.version().feature());
    String name = PreviewProbe.class.getName().replace('.', '/') + "$Empty";
    writer.visit(version, Opcodes.ACC_SUPER, name, null, "java/lang/Object", null);
    byte[] bytes = writer.toByteArray();
    try {
      new PreviewProbe().defineClass(null, bytes, 0, bytes.length);
      return true;
    } catch (UnsupportedClassVersionError | SecurityException refused) {
      return false;
    }
  }
}

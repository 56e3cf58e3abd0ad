package io.protoweave.bench.programs;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;

/** The least that an agent can do with ASM: read one class and write it again. */
public final class MinimalAgent implements ClassFileTransformer {
  public static void premain(@Nullable String options, Instrumentation instrumentation) {
    instrumentation.addTransformer(new MinimalAgent(), true);
  }

  @Override
  public byte @Nullable [] transform(
      ClassLoader loader, String name, Class<?> loaded, ProtectionDomain domain, byte[] bytes) {
    if (!name.endsWith("/Empty")) {
      return null;
    }
    ClassWriter writer = new ClassWriter(0);
    new ClassReader(bytes).accept(writer, 0);
    return writer.toByteArray();
  }
}

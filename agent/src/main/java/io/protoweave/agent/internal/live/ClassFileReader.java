package io.protoweave.agent.internal.live;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gets a loaded class's bytes from the JVM, by a retransformation that changes nothing. */
final class ClassFileReader implements ClassFileTransformer {
  private final Class<?> type;
  private volatile byte @Nullable [] bytes;

  private ClassFileReader(Class<?> type) {
    this.type = type;
  }

  /** Returns nothing if the JVM will not retransform the class. */
  static Optional<byte[]> read(Instrumentation instrumentation, Class<?> type) {
    ClassFileReader reader = new ClassFileReader(type);
    instrumentation.addTransformer(reader, true);
    try {
      instrumentation.retransformClasses(type);
      return Optional.ofNullable(reader.bytes);
    } catch (UnmodifiableClassException
        | UnsupportedOperationException
        | LinkageError
        | InternalError e) {
      return Optional.empty();
    } finally {
      instrumentation.removeTransformer(reader);
    }
  }

  @Override
  public byte @Nullable [] transform(
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> loaded,
      @Nullable ProtectionDomain domain,
      byte[] content) {
    if (loaded == type) {
      bytes = content;
    }
    return null;
  }
}

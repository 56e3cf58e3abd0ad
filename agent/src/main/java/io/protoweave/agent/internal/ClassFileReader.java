package io.protoweave.agent.internal;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;

import io.protoweave.agent.internal.live.ClassInitialisation;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import io.protoweave.internal.transform.read.ConstantPool;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Gets loaded classes' bytes from the JVM. That takes a retransformation, which this makes fail by
 * changing the class's visibility. So no thread is stopped, and no compiled code or breakpoint is
 * lost.
 */
final class ClassFileReader implements ClassFileTransformer {
  private static final ThreadLocal<@Nullable ClassFileReader> AT_WORK = new ThreadLocal<>();

  private @Nullable Class<?> wanted;
  private byte @Nullable [] bytes;

  private ClassFileReader() {}

  static Map<Class<?>, AgentPowers.Reading> read(
      Instrumentation instrumentation, Collection<Class<?>> types) {
    Map<Class<?>, AgentPowers.Reading> readings = new HashMap<>();
    ClassFileReader reader = new ClassFileReader();
    AT_WORK.set(reader);
    instrumentation.addTransformer(reader, true);
    try {
      types.forEach(type -> readings.put(type, reader.read(instrumentation, type)));
    } finally {
      instrumentation.removeTransformer(reader);
      AT_WORK.remove();
    }
    return readings;
  }

  private AgentPowers.Reading read(Instrumentation instrumentation, Class<?> type) {
    wanted = type;
    bytes = null;
    String obstacle;
    try {
      instrumentation.retransformClasses(type);
      obstacle = type.getName() + " was not passed to the agent.";
    } catch (UnsupportedOperationException asIntended) {
      obstacle = null;
    } catch (UnmodifiableClassException | LinkageError | InternalError e) {
      obstacle =
          ClassInitialisation.failure(instrumentation, type)
              .orElse(
                  type.getName() + " cannot be linked, perhaps for want of a class that it uses.");
    }
    return new AgentPowers.Reading(bytes, obstacle);
  }

  /**
   * Offers a class that is being retransformed to this thread's reader. The weaver's transformer
   * does so first, which keeps its changes and those of later agents out.
   *
   * @return what the transformer must return, or null if the class is not being read
   */
  static byte @Nullable [] offer(@Nullable Class<?> loaded, byte[] content) {
    ClassFileReader reader = loaded == null ? null : AT_WORK.get();
    if (reader == null || reader.wanted != loaded) {
      return null;
    }
    if (reader.bytes != null) {
      return content;
    }
    reader.bytes = content;
    byte[] spoiled = content.clone();
    spoiled[ConstantPool.openAnyVersion(content).header + 1] ^= ACC_PUBLIC;
    return spoiled;
  }

  @Override
  public byte @Nullable [] transform(
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> loaded,
      @Nullable ProtectionDomain domain,
      byte[] content) {
    return offer(loaded, content);
  }
}

package io.protoweave.agent.internal;

import io.protoweave.agent.internal.live.ClassInitialisation;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.nio.ByteBuffer;
import java.security.ProtectionDomain;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gets loaded classes' bytes from the JVM. That takes a retransformation, which this makes fail at
 * its last class, one of its own. So the JVM verifies the others and changes none: no thread is
 * stopped, and no compiled code or breakpoint is lost.
 */
final class ClassFileReader implements ClassFileTransformer {
  private static final ThreadLocal<@Nullable ClassFileReader> AT_WORK = new ThreadLocal<>();

  private final Instrumentation instrumentation;
  private final Map<Class<?>, byte[]> offered = new HashMap<>();
  private final Map<Class<?>, AgentPowers.Reading> readings = new HashMap<>();

  /**
   * The class that the JVM is given invalid bytes for. Should another agent mend them, the others
   * are only woven again as they were.
   */
  private static final class Last {}

  private ClassFileReader(Instrumentation instrumentation) {
    this.instrumentation = instrumentation;
  }

  static Map<Class<?>, AgentPowers.Reading> read(
      Instrumentation instrumentation, Collection<Class<?>> types) {
    ClassFileReader reader = new ClassFileReader(instrumentation);
    AT_WORK.set(reader);
    instrumentation.addTransformer(reader, true);
    try {
      reader.read(List.copyOf(types));
      return reader.readings;
    } finally {
      instrumentation.removeTransformer(reader);
      AT_WORK.remove();
    }
  }

  private void read(List<Class<?>> types) {
    offered.clear();
    try {
      instrumentation.retransformClasses(
          Stream.concat(types.stream(), Stream.of(Last.class)).toArray(Class<?>[]::new));
    } catch (UnmodifiableClassException
        | UnsupportedOperationException
        | LinkageError
        | InternalError e) {
      if (!offered.containsKey(Last.class)) {
        findObstacles(types);
        return;
      }
    }
    types.forEach(type -> readings.put(type, new AgentPowers.Reading(offered.get(type), null)));
  }

  private void findObstacles(List<Class<?>> types) {
    if (types.size() > 1) {
      read(types.subList(0, types.size() / 2));
      read(types.subList(types.size() / 2, types.size()));
      return;
    }
    Class<?> type = types.get(0);
    String obstacle =
        ClassInitialisation.failure(instrumentation, type)
            .orElse(
                "The JVM cannot link or retransform "
                    + type.getName()
                    + ", perhaps for want of a class that it uses.");
    readings.put(type, new AgentPowers.Reading(offered.get(type), obstacle));
  }

  /**
   * Offers a class that is being retransformed to this thread's reader. The weaver's transformer
   * does so first, which keeps its changes and those of later agents out.
   */
  static void offer(@Nullable Class<?> loaded, byte[] content) {
    ClassFileReader reader = loaded == null ? null : AT_WORK.get();
    if (reader != null) {
      reader.offered.putIfAbsent(loaded, content);
    }
  }

  @Override
  public byte @Nullable [] transform(
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> loaded,
      @Nullable ProtectionDomain domain,
      byte[] content) {
    offer(loaded, content);
    if (loaded != Last.class) {
      return null;
    }
    // The JVM checks the magic number first. The parsers of other agents mostly do not, and so have
    // nothing to report.
    return ByteBuffer.wrap(content.clone()).putInt(0, 0).array();
  }
}

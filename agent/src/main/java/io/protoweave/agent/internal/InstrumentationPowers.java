package io.protoweave.agent.internal;

import io.protoweave.agent.internal.live.ClassInitialisation;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import io.protoweave.internal.transform.emit.OpenerClass;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Implements the weaver's {@link AgentPowers} with {@link Instrumentation}. */
final class InstrumentationPowers implements AgentPowers {
  private final Instrumentation instrumentation;
  private final Lookup trusted;

  InstrumentationPowers(Instrumentation instrumentation) throws ReflectiveOperationException {
    this.instrumentation = instrumentation;
    this.trusted = fetchTrustedLookup(instrumentation);
  }

  /**
   * Reads the JDK's {@code IMPL_LOOKUP}, which needs {@code java.lang.invoke} to be opened. The
   * package is opened only to a throwaway loader with one class, so the application gains no
   * access.
   */
  @SuppressWarnings("unchecked")
  private static Lookup fetchTrustedLookup(Instrumentation instrumentation)
      throws ReflectiveOperationException {
    Class<?> opener = new SingleUseLoader().define(OpenerClass.bytes());
    instrumentation.redefineModule(
        Object.class.getModule(),
        Set.of(),
        Map.of(),
        Map.of("java.lang.invoke", Set.of(opener.getModule())),
        Set.of(),
        Map.of());
    Field field = Lookup.class.getDeclaredField("IMPL_LOOKUP");
    ((Consumer<Field>) opener.getConstructor().newInstance()).accept(field);
    return (Lookup) field.get(null);
  }

  @Override
  public Lookup trustedLookup() {
    return trusted;
  }

  @Override
  public boolean isModifiable(Class<?> type) {
    return instrumentation.isModifiableClass(type);
  }

  @Override
  public void addReads(Module reader, Module read) {
    instrumentation.redefineModule(reader, Set.of(read), Map.of(), Map.of(), Set.of(), Map.of());
  }

  @Override
  public void retransform(Class<?> type) {
    try {
      instrumentation.retransformClasses(type);
    } catch (UnmodifiableClassException e) {
      throw new IllegalArgumentException(e);
    } catch (InternalError e) {
      // For a class whose static initialiser has failed, the JVM says only "invalid class".
      throw new IllegalStateException(
          ClassInitialisation.failure(instrumentation, type).orElseThrow(() -> e), e);
    }
  }

  private static final class SingleUseLoader extends ClassLoader {
    SingleUseLoader() {
      super(null);
    }

    Class<?> define(byte[] bytes) {
      // Under a security manager, the class needs the agent's permissions.
      return defineClass(null, bytes, 0, bytes.length, SingleUseLoader.class.getProtectionDomain());
    }
  }
}

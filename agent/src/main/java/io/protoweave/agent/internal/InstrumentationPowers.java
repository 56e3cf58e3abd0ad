package io.protoweave.agent.internal;

import io.protoweave.agent.internal.live.ClassInitialisation;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import io.protoweave.internal.transform.emit.OpenerClass;
import java.io.File;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.Field;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Implements the weaver's {@link AgentPowers} with {@link Instrumentation}. */
final class InstrumentationPowers implements AgentPowers {
  private final Instrumentation instrumentation;
  private final Lookup trusted;
  private final boolean debugged;

  /**
   * Reads the JDK's {@code IMPL_LOOKUP} and the JVM's arguments, which needs two of its packages.
   * They are opened only to a throwaway loader with one class, so the application gains no access.
   */
  @SuppressWarnings("unchecked")
  InstrumentationPowers(Instrumentation instrumentation) throws ReflectiveOperationException {
    this.instrumentation = instrumentation;
    Class<?> openerClass = new SingleUseLoader().define(OpenerClass.bytes());
    Set<Module> openerModule = Set.of(openerClass.getModule());
    instrumentation.redefineModule(
        Object.class.getModule(),
        Set.of(),
        Map.of("jdk.internal.misc", openerModule),
        Map.of("java.lang.invoke", openerModule),
        Set.of(),
        Map.of());
    Object opener = openerClass.getConstructor().newInstance();
    Field field = Lookup.class.getDeclaredField("IMPL_LOOKUP");
    ((Consumer<Field>) opener).accept(field);
    trusted = (Lookup) field.get(null);
    debugged = namesDebugger(((Supplier<String @Nullable []>) opener).get());
  }

  /**
   * The debugger's agent can be loaded only as the JVM starts, so the JVM's arguments show whether
   * it is there.
   */
  private static boolean namesDebugger(String @Nullable [] arguments) {
    for (String argument : arguments == null ? new String[0] : arguments) {
      int options = argument.indexOf('=');
      String library = options < 0 ? argument : argument.substring(0, options);
      if (library.equals("-agentlib:jdwp")
          || library.startsWith("-Xrunjdwp")
          || (library.startsWith("-agentpath:") && new File(library).getName().contains("jdwp"))) {
        return true;
      }
    }
    return false;
  }

  @Override
  public boolean isDebugged() {
    return debugged;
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
  public List<Class<?>> loadedClasses() {
    return List.<Class<?>>of(instrumentation.getAllLoadedClasses());
  }

  @Override
  public Map<Class<?>, Reading> read(Collection<Class<?>> types) {
    return types.isEmpty() ? Map.of() : ClassFileReader.read(instrumentation, types);
  }

  @Override
  public void addReads(Module reader, Module read) {
    instrumentation.redefineModule(reader, Set.of(read), Map.of(), Map.of(), Set.of(), Map.of());
  }

  @Override
  public void retransform(List<Class<?>> types) {
    try {
      instrumentation.retransformClasses(types.toArray(new Class<?>[0]));
    } catch (UnmodifiableClassException e) {
      throw new IllegalArgumentException(e);
    } catch (InternalError e) {
      // For a class whose static initialiser has failed, the JVM says only "invalid class".
      throw new IllegalStateException(
          ClassInitialisation.failure(instrumentation, types.get(0)).orElseThrow(() -> e), e);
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

package io.protoweave.internal.runtime.jvm;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;

/**
 * Notifies a listener when a class that a patch is waiting for starts to initialise. A transformer
 * must not load classes, so it cannot apply the patch itself. It adds a call to the class's static
 * initialiser instead, which runs before the class's own code.
 *
 * <p>The JVM need not initialise an interface at all, so the classes that implement an awaited
 * interface are awaited too, and report for it.
 */
public final class AwaitedClasses {
  private volatile Set<String> awaited = Set.of();
  private volatile @Nullable Consumer<Class<?>> listener;
  private volatile Set<String> layeredInterfaces = Set.of();
  private volatile @Nullable Consumer<Class<?>> implementationListener;

  /** It is null until something is awaited, so that a program without patches does not load it. */
  private volatile @Nullable SupertypeIndex index;

  /** Sets the internal names of the classes to report from now on. */
  public void await(Set<String> names, Consumer<Class<?>> newListener) {
    listener = newListener;
    awaited = Set.copyOf(names);
    startIndex();
  }

  /**
   * Sets the internal names of the interfaces whose new implementations are reported from now on.
   */
  void awaitImplementations(Set<String> interfaces, Consumer<Class<?>> newListener) {
    implementationListener = newListener;
    layeredInterfaces = Set.copyOf(interfaces);
    startIndex();
  }

  private synchronized void startIndex() {
    if (index == null) {
      index = new SupertypeIndex();
    }
  }

  private boolean awaitsNothing() {
    return awaited.isEmpty() && layeredInterfaces.isEmpty();
  }

  /** Whether a class that is being defined can have objects, and has an awaited interface. */
  boolean awaitsImplementation(ClassPool pool, byte[] bytes) {
    SupertypeIndex present = index;
    if (present == null || awaitsNothing()) {
      return false;
    }
    Set<String> wanted = new HashSet<>(awaited);
    wanted.addAll(layeredInterfaces);
    boolean wantsJdk = false;
    for (String name : wanted) {
      wantsJdk |= Types.isJdk(name);
    }
    ClassReader reader = ConstantPool.openAnyVersion(bytes);
    wanted.retainAll(present.interfacesOf(pool, reader, bytes, wantsJdk));
    return !wanted.isEmpty()
        && (reader.getAccess() & (ACC_ABSTRACT | ACC_INTERFACE)) == 0
        && pool.knownKind(reader.getClassName()) != ClassKind.MIXIN;
  }

  /**
   * Whether a class that the JVM has just defined has an awaited interface, but will not report
   * itself. The weaver may have missed it, or been unable to read its supertypes.
   */
  public boolean hasMissedImplementation(Class<?> type) {
    return !awaitsNothing()
        && !HookRules.isAgent(Types.nameOf(type))
        && canImplement(type)
        && !(interfacesAmong(type, awaited).isEmpty()
            && interfacesAmong(type, layeredInterfaces).isEmpty())
        && !Jvm.describe(type).atLoad().awaited();
  }

  /**
   * Whether a class can have objects that take the layers of its interfaces. A mixin's methods are
   * layers of its target, and are reached through the target's class.
   */
  public static boolean canImplement(Class<?> type) {
    return (type.getModifiers() & ACC_ABSTRACT) == 0
        && MemberHandles.supertype(type, ApiNames.MIXIN) == null;
  }

  private static List<Class<?>> interfacesAmong(Class<?> type, Set<String> names) {
    List<Class<?>> found = new ArrayList<>();
    for (String name : names) {
      Class<?> supertype = MemberHandles.supertype(type, name);
      if (supertype != null && supertype != type && supertype.isInterface()) {
        found.add(supertype);
      }
    }
    return found;
  }

  /**
   * Whether a loader has begun to define a class. If that began before the class was awaited, it
   * will never be reported, even though the JVM may not list it as loaded yet.
   */
  public boolean hasBegun(ClassLoader loader, String name) {
    return Jvm.pools().of(loader).defines(name);
  }

  void initialises(Class<?> type) {
    Consumer<Class<?>> present = listener;
    if (present != null) {
      present.accept(type);
      interfacesAmong(type, awaited).forEach(present);
    }
    Consumer<Class<?>> ofImplementations = implementationListener;
    if (ofImplementations != null) {
      ofImplementations.accept(type);
    }
  }

  /** Whether a patch is waiting for a class. */
  public boolean awaits(String name) {
    return awaited.contains(name);
  }
}

package io.protoweave.internal.edit.live;

import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.emit.Companion;
import io.protoweave.internal.edit.plan.EditPlan;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.Unchecked;
import io.protoweave.internal.transform.read.ClassPool;
import java.lang.invoke.MethodHandle;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The added classes and companions of one loader. Each is defined when the loader is first asked
 * for it, as if it were on the class path. They stay after a revert, because calls in progress and
 * objects may still need them.
 */
final class AddedClasses {
  private static final String DEFINE =
      "(Ljava/lang/String;[BIILjava/security/ProtectionDomain;)Ljava/lang/Class;";

  /** The native part of {@code findLoadedClass}, which has no callback. */
  private static final MethodHandle FIND_LOADED =
      MemberHandles.method(
          ClassLoader.class,
          INVOKESPECIAL,
          "findLoadedClass0",
          "(Ljava/lang/String;)Ljava/lang/Class;");

  /**
   * The binary names that any loader may have to define. Every search for a class looks here first.
   */
  static final Set<String> NAMES = ConcurrentHashMap.newKeySet();

  private final ClassPool pool;
  private final Map<String, byte[]> undefined = new ConcurrentHashMap<>();

  /**
   * The added classes as they were compiled. A defined one keeps the version that it was defined
   * from.
   */
  private final Map<String, byte[]> compiled = new ConcurrentHashMap<>();

  /** For each package, a class of the application whose protection domain the added ones get. */
  private final Map<String, String> neighbours = new ConcurrentHashMap<>();

  AddedClasses(ClassPool pool) {
    this.pool = pool;
  }

  /**
   * Makes a plan's classes available, and returns the action that takes back those which are not
   * defined by then.
   */
  Runnable offer(EditPlan plan) {
    Map<String, byte[]> earlier = new HashMap<>(undefined);
    Map<String, byte[]> earlierCompiled = new HashMap<>(compiled);
    plan.packed().anchors().forEach(name -> neighbours.putIfAbsent(Types.packageOf(name), name));
    plan.definitions()
        .forEach(
            (name, bytes) -> {
              if (plan.added().containsKey(name) && loaded(name) != null) {
                throw new WeaveException(
                    Types.spell(name)
                        + " was loaded while the patch was being prepared.\n  Try again.");
              }
              offer(name, bytes, plan.added().get(name));
            });
    return () ->
        plan.definitions()
            .keySet()
            .forEach(name -> offer(name, earlier.get(name), earlierCompiled.get(name)));
  }

  /** Makes a companion available, and returns its name. */
  String offer(Companion.Written companion) {
    offer(companion.name(), companion.bytes(), null);
    return companion.name();
  }

  private void offer(String name, byte @Nullable [] bytes, byte @Nullable [] asCompiled) {
    if (loaded(name) == null) {
      if (asCompiled != null || compiled.containsKey(name)) {
        pool.offer(name, asCompiled);
      }
      compiled.compute(name, (any, before) -> asCompiled);
      undefined.compute(name, (any, before) -> bytes);
      NAMES.add(Types.spell(name));
    }
  }

  /** Returns a class that the loader has loaded, and defines none. */
  @Nullable Class<?> loaded(String name) {
    return (Class<?>) HandleCalls.call(FIND_LOADED, pool.loader(), Types.spell(name));
  }

  boolean has(String name) {
    return compiled.containsKey(name);
  }

  /** Returns an added class as it was compiled, if it is loaded. */
  byte @Nullable [] asLoaded(String name) {
    return loaded(name) == null ? null : compiled.get(name);
  }

  void defineIfAdded(String name) {
    byte[] bytes = undefined.get(name);
    if (bytes == null || loaded(name) != null) {
      return;
    }
    ClassLoader loader = pool.loader();
    try {
      ProtectionDomain domain = domainFor(name);
      MemberHandles.method(ClassLoader.class, INVOKEVIRTUAL, "defineClass", DEFINE)
          .invoke(loader, Types.spell(name), bytes, 0, bytes.length, domain);
    } catch (Throwable e) {
      // Another thread may have defined it meanwhile.
      if (loaded(name) == null) {
        throw Unchecked.rethrow(e);
      }
    }
    undefined.remove(name);
  }

  /**
   * A signed package accepts only classes with the same signers, and a security manager goes by the
   * domain too.
   */
  private @Nullable ProtectionDomain domainFor(String name) {
    List<String> candidates = new ArrayList<>(neighbours.values());
    candidates.sort(
        Comparator.comparing(
            (String other) -> !Types.packageOf(other).equals(Types.packageOf(name))));
    candidates.add(0, Nodes.familyOf(name));
    for (String candidate : candidates) {
      Class<?> neighbour = loaded(candidate);
      if (neighbour != null) {
        return neighbour.getProtectionDomain();
      }
    }
    return null;
  }
}

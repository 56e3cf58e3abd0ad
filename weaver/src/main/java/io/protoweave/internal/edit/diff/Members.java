package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Resolves members as the JVM does (JVMS 5.4.3), in one version of a loader's classes.
 *
 * @param classes finds a class in that version, or returns null
 */
public record Members(Function<String, @Nullable ClassInfo> classes) {
  public @Nullable ClassInfo find(String name) {
    return name.charAt(0) == '[' ? null : classes.apply(name);
  }

  /**
   * Returns a class and its superclasses, and then their interfaces. Those that cannot be read are
   * left out.
   */
  public List<ClassInfo> ancestry(String name) {
    Map<String, ClassInfo> all = new LinkedHashMap<>();
    Deque<String> interfaces = new ArrayDeque<>();
    for (ClassInfo type = find(name);
        type != null && all.putIfAbsent(type.name(), type) == null;
        type = type.superName() == null ? null : find(type.superName())) {
      interfaces.addAll(type.interfaces());
    }
    while (!interfaces.isEmpty()) {
      ClassInfo type = find(interfaces.remove());
      if (type != null && all.putIfAbsent(type.name(), type) == null) {
        interfaces.addAll(type.interfaces());
      }
    }
    return List.copyOf(all.values());
  }

  public boolean isSubtype(String name, String supertype) {
    return name.equals(supertype)
        || ancestry(name).stream().anyMatch(type -> type.name().equals(supertype));
  }

  /** Whether a class and all its supertypes can be read. */
  public boolean isComplete(String name) {
    return find(name) != null
        && ancestry(name).stream()
            .flatMap(type -> type.supertypes().stream())
            .allMatch(supertype -> find(supertype) != null);
  }

  public @Nullable FieldInfo field(MemberRef named) {
    for (ClassInfo type : ancestry(named.owner())) {
      for (FieldInfo field : type.fields()) {
        if (field.name().equals(named.name()) && field.descriptor().equals(named.descriptor())) {
          return field;
        }
      }
    }
    return null;
  }

  public @Nullable MethodInfo method(MemberRef named) {
    String key = named.name() + named.descriptor();
    if (named.name().equals(Nodes.CONSTRUCTOR)) {
      ClassInfo owner = find(named.owner());
      return owner == null ? null : owner.method(key);
    }
    return choose(ancestry(named.owner()), key, any -> true);
  }

  /**
   * Returns the method that a virtual call runs, among the supertypes of its receiver (JVMS 5.4.6).
   */
  public @Nullable MethodInfo select(List<ClassInfo> ancestry, MethodInfo called) {
    return choose(
        ancestry,
        called.key(),
        method -> !method.is(ACC_STATIC | ACC_PRIVATE) && overrides(method, called));
  }

  private boolean overrides(MethodInfo method, MethodInfo called) {
    String inPackage = Types.packageOf(called.owner());
    if (called.is(ACC_PUBLIC | ACC_PROTECTED)
        || Types.packageOf(method.owner()).equals(inPackage)) {
      return true;
    }
    // A class in between may have opened a package-private method to all subclasses.
    return ancestry(method.owner()).stream()
        .filter(type -> Types.packageOf(type.name()).equals(inPackage))
        .map(type -> type.method(called.key()))
        .anyMatch(between -> between != null && between.is(ACC_PUBLIC | ACC_PROTECTED));
  }

  /**
   * Prefers the nearest class, and then the most specific interface, with a default method if
   * possible.
   */
  private @Nullable MethodInfo choose(
      List<ClassInfo> ancestry, String key, Predicate<MethodInfo> isEligible) {
    List<MethodInfo> inInterfaces = new ArrayList<>();
    for (int i = 0; i < ancestry.size(); i++) {
      ClassInfo type = ancestry.get(i);
      MethodInfo method = type.method(key);
      if (method == null || !isEligible.test(method)) {
        continue;
      }
      boolean isObjectsOwn = ancestry.get(0).isInterface() && i > 0 && !method.is(ACC_PUBLIC);
      if (i == 0 || (!type.isInterface() && !isObjectsOwn)) {
        return method;
      }
      if (type.isInterface() && !method.is(ACC_STATIC | ACC_PRIVATE)) {
        inInterfaces.add(method);
      }
    }
    return inInterfaces.stream()
        .filter(
            method ->
                inInterfaces.stream()
                    .noneMatch(
                        other -> !other.isSame(method) && isSubtype(other.owner(), method.owner())))
        .min(Comparator.comparing(method -> method.is(ACC_ABSTRACT)))
        .orElse(null);
  }
}

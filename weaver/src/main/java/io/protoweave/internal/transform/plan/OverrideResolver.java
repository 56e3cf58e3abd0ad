package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.GenericBindings;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Type;

/**
 * Groups the methods of a class and its supertypes into slots, as the JVM would select them (JVMS
 * 5.4.6): each declaration belongs to the slot of the nearest method that overrides it.
 */
final class OverrideResolver {
  private final ClassPool pool;
  private final AccessRules access;
  private final TypeHierarchy hierarchy;
  private final List<ClassInfo> searchOrder;
  private final String owner;
  private final Map<String, List<MethodSlot>> byName = new LinkedHashMap<>();

  private OverrideResolver(ClassPool pool, List<ClassInfo> searchOrder) {
    this.pool = pool;
    this.access = new AccessRules(pool);
    this.hierarchy = new TypeHierarchy(pool);
    this.searchOrder = searchOrder;
    this.owner = searchOrder.get(0).name();
  }

  /** Returns the table of a class as it was compiled. */
  static MethodTable resolve(ClassPool pool, String name) {
    List<ClassInfo> order = searchOrder(new TypeHierarchy(pool), name);
    MethodTable written = new OverrideResolver(pool, order).table(List.of());
    List<MethodInfo> overrides = new ArrayList<>();
    for (ClassInfo type : order) {
      for (MethodInfo method : type.methods()) {
        if (isGeneratedOverride(written, method)) {
          overrides.add(method);
        }
      }
    }
    return overrides.isEmpty() ? written : new OverrideResolver(pool, order).table(overrides);
  }

  /**
   * Lists the classes, nearest first, and then the interfaces, each before those that it extends.
   */
  private static List<ClassInfo> searchOrder(TypeHierarchy hierarchy, String name) {
    List<ClassInfo> order = hierarchy.classChain(name);
    int classes = order.size();
    for (String supertype : hierarchy.ancestry(name)) {
      // Another agent may have added an interface that has no class file.
      ClassInfo info = hierarchy.pool().find(supertype);
      if (info != null && info.isInterface() && !supertype.equals(name)) {
        Set<String> above = hierarchy.ancestry(supertype);
        int at = classes;
        while (at < order.size() && !above.contains(order.get(at).name())) {
          at++;
        }
        order.add(at, info);
      }
    }
    return order;
  }

  /**
   * Whether a compiler-generated method counts as an override. javac's bridges only call the same
   * method under another descriptor, and do not. Those of Kotlin and Scala may call any method, as
   * {@code size()} calls {@code getSize()}.
   */
  private static boolean isGeneratedOverride(MethodTable written, MethodInfo method) {
    if (method.isWritten() || method.is(ACC_STATIC | ACC_PRIVATE)) {
      return false;
    }
    MethodSlot slot = written.find(method.name(), method.descriptor(), false);
    MemberRef target = method.accessed();
    return slot != null
        && slot.declaredBy(method.owner()) == null
        && (target == null
            || !slot.forms()
                .contains(Types.form(List.of(Type.getArgumentTypes(target.descriptor())))));
  }

  /**
   * Builds the table from the methods written in source, plus the compiler-generated ones in {@code
   * generated}.
   */
  private MethodTable table(List<MethodInfo> generated) {
    GenericBindings generics = new GenericBindings(pool, owner);
    for (ClassInfo type : searchOrder) {
      for (MethodInfo method :
          ApiNames.owns(type.name()) ? List.<MethodInfo>of() : type.methods()) {
        if (method.isWritten() || isAmong(method, generated)) {
          add(MethodSlot.of(method, generics.typeOf(method), method.is(ACC_STATIC), pool));
        }
      }
    }
    Map<String, List<MethodSlot>> visible = new LinkedHashMap<>();
    List<MethodSlot> concealed = new ArrayList<>();
    for (List<MethodSlot> overloads : byName.values()) {
      List<MethodSlot> shown = new ArrayList<>();
      for (MethodSlot overload : overloads) {
        MethodSlot slot =
            hasResultOverload(overload, overloads) ? overload.withResultOverload() : overload;
        (isMember(slot) && !isHidden(slot, shown) ? shown : concealed).add(slot);
      }
      if (!shown.isEmpty()) {
        visible.put(shown.get(0).name(), List.copyOf(shown));
      }
    }
    return new MethodTable(searchOrder.get(0), pool, visible, concealed);
  }

  /** Adds one declaration, to the slot of the nearest method that overrides it or to a new one. */
  private void add(MethodSlot declared) {
    byName.putIfAbsent(declared.name(), new ArrayList<>());
    List<MethodSlot> overloads = requireNonNull(byName.get(declared.name()));
    int found = -1;
    for (int i = overloads.size() - 1; i >= 0; i--) {
      MethodSlot nearer = overloads.get(i);
      String descriptor = declared.top().descriptor();
      if (overrides(nearer, declared)
          && (found < 0
              || nearer.hasDescriptor(descriptor)
              || !overloads.get(found).hasDescriptor(descriptor))) {
        found = i;
      }
    }
    if (found >= 0 && isJdkProxy()) {
      // A proxy has a real method where a class would have a bridge, and each of them overrides.
      overloads.replaceAll(
          nearer ->
              overrides(nearer, declared) ? nearer.merge(declared, nearer.implemented()) : nearer);
    } else if (found < 0) {
      overloads.add(declared);
    } else {
      MethodSlot nearer = overloads.get(found);
      overloads.set(
          found,
          supersedes(declared, nearer)
              ? declared.merge(nearer, true)
              : nearer.merge(declared, nearer.implemented()));
    }
  }

  private boolean isJdkProxy() {
    return "java/lang/reflect/Proxy".equals(searchOrder.get(0).superName());
  }

  /**
   * Overriding is transitive, so any declaration of the nearer slot may be the one that overrides:
   * a package-private method is overridden from another package through a public override.
   */
  private boolean overrides(MethodSlot nearer, MethodSlot declared) {
    MethodInfo method = declared.top();
    if (!nearer.overlaps(declared)
        || nearer.declaredBy(method.owner()) != null
        || !resultsAgree(nearer, method)) {
      return false;
    }
    boolean overrides = false;
    for (MethodInfo overrider : nearer.declarations()) {
      overrides |= !overrider.is(ACC_PRIVATE) && access.inherits(overrider.owner(), method);
    }
    return overrides && (isMember(nearer) || !pool.get(method.owner()).isInterface());
  }

  /**
   * Whether the return types allow overriding. To the JVM, the return type is part of a method's
   * identity, and obfuscators exploit that. Covariant return types are connected by a bridge
   * method, which compilers omit for abstract methods.
   */
  private boolean resultsAgree(MethodSlot nearer, MethodInfo method) {
    Type result = method.returnType();
    if (nearer.hasResult(result) || method.is(ACC_STATIC)) {
      return nearer.hasResult(result) || hierarchy.isSubtype(nearer.top().returnType(), result);
    }
    for (ClassInfo type : searchOrder) {
      MethodInfo bridge = type.method(method.key());
      MemberRef target = bridge == null || bridge.isWritten() ? null : bridge.accessed();
      if (bridge != null
          && !bridge.isWritten()
          && (target == null || nearer.hasDescriptor(target.descriptor()))) {
        return true;
      }
    }
    Type nearerResult = nearer.top().returnType();
    return (nearer.top().is(ACC_ABSTRACT) || method.is(ACC_ABSTRACT))
        && hierarchy.mayConvert(nearerResult, result)
        && Types.erased(nearerResult).equals(Types.erased(result));
  }

  /**
   * A default method takes precedence over the abstract method of an unrelated interface (JVMS
   * 5.4.6).
   */
  private boolean supersedes(MethodSlot declared, MethodSlot nearer) {
    String nearerOwner = nearer.top().owner();
    return declared.implemented()
        && !nearer.implemented()
        && pool.get(nearerOwner).isInterface()
        && pool.get(declared.top().owner()).isInterface()
        && !hierarchy.isSubtype(nearerOwner, declared.top().owner());
  }

  private boolean isMember(MethodSlot slot) {
    return slot.top().owner().equals(owner) || access.inherits(owner, slot.top());
  }

  /** Whether a nearer method has the slot's signature, though it does not override it. */
  private static boolean isHidden(MethodSlot slot, List<MethodSlot> nearer) {
    MethodSlot namesake = MethodTable.first(nearer, slot);
    return namesake != null && namesake.declaredBy(slot.top().owner()) == null;
  }

  private boolean hasResultOverload(MethodSlot slot, List<MethodSlot> overloads) {
    for (MethodSlot other : overloads) {
      if (other.overlaps(slot)
          && !other.hasResult(slot.top().returnType())
          && (other.declaredBy(slot.top().owner()) != null
              || slot.declaredBy(other.top().owner()) != null
              || (isMember(slot) && isMember(other)))) {
        return true;
      }
    }
    return false;
  }

  private static boolean isAmong(MethodInfo method, List<MethodInfo> methods) {
    for (MethodInfo other : methods) {
      if (method.isSame(other)) {
        return true;
      }
    }
    return false;
  }
}

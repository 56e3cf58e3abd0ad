package io.protoweave.internal.plan;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Generics;
import io.protoweave.internal.read.Hierarchy;
import io.protoweave.internal.read.MemberRef;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Suggestions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** The methods that a class has: its own, the inherited ones and those that layers have added. */
public final class MethodTable {
  private final ClassInfo owner;
  private final ClassPool pool;
  private final Map<String, List<Slot>> slots;

  /** Ancestors' methods that the class does not inherit, such as private ones. */
  private final List<Slot> concealed;

  private MethodTable(
      ClassInfo owner, ClassPool pool, Map<String, List<Slot>> slots, List<Slot> concealed) {
    this.owner = owner;
    this.pool = pool;
    this.slots = slots;
    this.concealed = concealed;
  }

  /** Builds the table of a class as it was compiled. */
  public static MethodTable compiled(ClassPool pool, String name) {
    List<ClassInfo> order = searchOrder(new Hierarchy(pool), name);
    MethodTable written = build(pool, order, List.of());
    List<MethodInfo> overrides = new ArrayList<>();
    for (ClassInfo type : order) {
      for (MethodInfo method : type.methods()) {
        if (written.isGeneratedOverride(method)) {
          overrides.add(method);
        }
      }
    }
    return overrides.isEmpty() ? written : build(pool, order, overrides);
  }

  private static MethodTable build(
      ClassPool pool, List<ClassInfo> order, List<MethodInfo> generated) {
    MethodTable table =
        new MethodTable(order.get(0), pool, new LinkedHashMap<>(), new ArrayList<>());
    Generics generics = new Generics(pool, order.get(0).name());
    for (ClassInfo type : order) {
      for (MethodInfo method : Api.owns(type.name()) ? List.<MethodInfo>of() : type.methods()) {
        if (method.isWritten()
            || (!generated.isEmpty() && generated.stream().anyMatch(method::isSame))) {
          table.addCompiled(
              type, Slot.of(method, generics.typeOf(method), method.is(ACC_STATIC), pool));
        }
      }
    }
    return table;
  }

  /**
   * javac's bridges only lead to the same method under another descriptor. Those of Kotlin and
   * Scala may lead anywhere, as {@code size()} does to {@code getSize()}, and then count as
   * overrides.
   */
  private boolean isGeneratedOverride(MethodInfo method) {
    if (method.isWritten() || method.is(ACC_STATIC | ACC_PRIVATE)) {
      return false;
    }
    Slot slot = find(method.name(), method.parameters(), false);
    MemberRef target = method.accessed();
    return slot != null
        && slot.declaredBy(method.owner()) == null
        && (target == null
            || !slot.forms()
                .contains(Types.form(List.of(Type.getArgumentTypes(target.descriptor())))));
  }

  /** The classes, nearest first; then the interfaces, each before those that it extends. */
  private static List<ClassInfo> searchOrder(Hierarchy hierarchy, String name) {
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

  private void addCompiled(ClassInfo declarer, Slot slot) {
    MethodInfo method = slot.top();
    boolean own = declarer.name().equals(owner.name());
    if (!own && !isInherited(declarer, method)) {
      concealed.add(slot);
      return;
    }
    Slot upper = find(slot);
    if (upper == null || upper.declaredBy(declarer.name()) != null) {
      put(null, slot);
    } else if (supersedes(slot, upper)) {
      put(upper, slot.merge(upper, true));
    } else {
      put(upper, upper.merge(slot, upper.implemented()));
    }
  }

  /** A default method goes before the abstract method of an unrelated interface (JVMS 5.4.6). */
  private boolean supersedes(Slot lower, Slot upper) {
    String upperOwner = upper.top().owner();
    return lower.implemented()
        && !upper.implemented()
        && pool.get(upperOwner).isInterface()
        && pool.get(lower.top().owner()).isInterface()
        && !new Hierarchy(pool).isSubtype(upperOwner, lower.top().owner());
  }

  private boolean isInherited(ClassInfo declarer, MethodInfo method) {
    if (method.is(ACC_PRIVATE) || (declarer.isInterface() && method.is(ACC_STATIC))) {
      return false;
    }
    return method.is(ACC_PUBLIC | ACC_PROTECTED)
        || Types.packageOf(declarer.name()).equals(Types.packageOf(owner.name()));
  }

  private void put(@Nullable Slot old, Slot slot) {
    List<Slot> overloads = new ArrayList<>();
    for (Slot overload : named(slot.name())) {
      overloads.add(old != null && overload.top().isSame(old.top()) ? slot : overload);
    }
    if (old == null) {
      overloads.add(slot);
    }
    slots.put(slot.name(), List.copyOf(overloads));
  }

  /** Returns a table that has these methods too. */
  public MethodTable with(List<Slot> more) {
    if (more.isEmpty()) {
      return this;
    }
    MethodTable table = new MethodTable(owner, pool, new LinkedHashMap<>(slots), concealed);
    for (Slot slot : more) {
      Slot old = table.find(slot);
      table.put(old, old == null ? slot : old.merge(slot, old.implemented() || slot.implemented()));
    }
    return table;
  }

  public ClassInfo owner() {
    return owner;
  }

  public ClassPool pool() {
    return pool;
  }

  public List<Slot> named(String name) {
    return slots.getOrDefault(name, List.of());
  }

  /** As {@link #named}, followed by ancestors' methods that are neither inherited nor repeated. */
  public List<Slot> namedOrConcealed(String name) {
    List<Slot> all = new ArrayList<>(named(name));
    for (Slot slot : concealed) {
      if (slot.name().equals(name) && first(all, slot) == null) {
        all.add(slot);
      }
    }
    return all;
  }

  public @Nullable Slot find(Slot like) {
    return first(named(like.name()), like);
  }

  /**
   * Returns the method that has the same stack as one that another class sees, if it is inherited.
   */
  public @Nullable Slot same(Slot other) {
    Slot found = find(other);
    return found != null && found.sharesStack(other) ? found : null;
  }

  /**
   * Returns a table in which names mean what they do in a superclass, whose private methods the
   * class does not inherit.
   */
  public MethodTable seenAs(String superclass) {
    MethodTable table = new MethodTable(owner, pool, new LinkedHashMap<>(slots), concealed);
    for (Slot slot : concealed) {
      if (ClassPlan.of(pool, superclass).table().same(slot) != null && same(slot) == null) {
        table.put(table.find(slot), slot);
      }
    }
    return table;
  }

  /** Finds the method that an instruction names. */
  public @Nullable Slot find(String name, List<Type> parameters, boolean isStatic) {
    String form = Types.form(parameters);
    Slot found = null;
    for (Slot slot : namedOrConcealed(name)) {
      if (slot.isStatic() == isStatic && slot.forms().contains(form)) {
        if (slot.top().parameters().equals(parameters)) {
          return slot;
        }
        found = found == null ? slot : found;
      }
    }
    return found;
  }

  public List<Slot> all() {
    List<Slot> all = new ArrayList<>();
    for (List<Slot> overloads : slots.values()) {
      all.addAll(overloads);
    }
    return all;
  }

  /** Returns a sentence that offers the overloads of a name, or the nearest name, or nothing. */
  public String suggest(String name) {
    String nearest = Suggestions.nearest(name, slots.keySet());
    return nearest == null ? "" : "Did you mean " + Slot.spell(named(nearest)) + "? ";
  }

  public static @Nullable Slot first(List<Slot> slots, Slot like) {
    Slot found = null;
    for (Slot slot : slots) {
      if (slot.overlaps(like)) {
        if (slot.declaredBy(like.top().owner()) != null && slot.forms().containsAll(like.forms())) {
          return slot;
        }
        found = found == null ? slot : found;
      }
    }
    return found;
  }
}

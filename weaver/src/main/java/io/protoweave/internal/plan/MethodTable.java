package io.protoweave.internal.plan;

import io.protoweave.internal.read.AccessRules;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Suggestions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** The methods that a class has: its own, the inherited ones and those that layers have added. */
public final class MethodTable {
  private final ClassInfo owner;
  private final ClassPool pool;
  private final Map<String, List<Slot>> slots;

  /**
   * Ancestors' methods that the class neither inherits nor overrides: private ones, those that are
   * private to another package, and those that an unrelated method of the same signature hides.
   * They still run for its objects.
   */
  private final List<Slot> concealed;

  MethodTable(
      ClassInfo owner, ClassPool pool, Map<String, List<Slot>> slots, List<Slot> concealed) {
    this.owner = owner;
    this.pool = pool;
    this.slots = slots;
    this.concealed = concealed;
  }

  /** Builds the table of a class as it was compiled. */
  public static MethodTable compiled(ClassPool pool, String name) {
    return OverrideResolver.resolve(pool, name);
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

  /** Returns this class's view of a method that a related class has, if it is a member here. */
  public @Nullable Slot same(Slot other) {
    Slot found = find(other);
    return found != null && found.sharesStack(other) ? found : null;
  }

  /** As {@link #same}, but also among the methods that the class does not inherit. */
  public @Nullable Slot sameOrConcealed(Slot other) {
    Slot found = same(other);
    for (int i = 0; found == null && i < concealed.size(); i++) {
      found = concealed.get(i).sharesStack(other) ? concealed.get(i) : null;
    }
    return found;
  }

  /** Returns the slot that a declaration of the class or of a supertype belongs to. */
  public @Nullable Slot containing(MethodInfo method) {
    List<Slot> candidates = new ArrayList<>(named(method.name()));
    candidates.addAll(concealed);
    for (Slot slot : candidates) {
      MethodInfo declared = slot.declaredBy(method.owner());
      if (declared != null && declared.isSame(method)) {
        return slot;
      }
    }
    return null;
  }

  /** Whether a new override of a method in this class would override an unrelated one as well. */
  boolean overrideWouldCapture(Slot slot) {
    for (Slot other : concealed) {
      if (other.overlaps(slot)
          && other.hasResult(slot.top().returnType())
          && new AccessRules(pool).inherits(owner.name(), other.top())) {
        return true;
      }
    }
    return false;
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

  /** Finds the method that an instruction names. Its result decides only among equal parameters. */
  public @Nullable Slot find(String name, String descriptor, boolean isStatic) {
    for (Slot slot : namedOrConcealed(name)) {
      if (slot.isStatic() == isStatic
          && slot.hasResultOverload()
          && slot.hasDescriptor(descriptor)) {
        return slot;
      }
    }
    return find(name, List.of(Type.getArgumentTypes(descriptor)), isStatic);
  }

  /** Finds a method as Java source names it. */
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
    String inKotlin = owner.kotlinMethods().isEmpty() ? "" : KotlinRules.suggest(this, name);
    if (!inKotlin.isEmpty()) {
      return inKotlin;
    }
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

package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * An immutable table of a class's {@linkplain MethodSlot slots}: its own methods, inherited ones,
 * and those that layers add.
 */
public final class MethodTable {
  private final ClassInfo owner;
  private final ClassPool pool;
  private final Map<String, List<MethodSlot>> slots;

  /**
   * Methods of supertypes that the class neither inherits nor overrides: private ones,
   * package-private ones from another package, and those hidden by an unrelated method with the
   * same signature. They can still run on its objects.
   */
  private final List<MethodSlot> concealed;

  MethodTable(
      ClassInfo owner,
      ClassPool pool,
      Map<String, List<MethodSlot>> slots,
      List<MethodSlot> concealed) {
    this.owner = owner;
    this.pool = pool;
    this.slots = slots;
    this.concealed = concealed;
  }

  /** Builds the table of a class as it was compiled. */
  public static MethodTable compiled(ClassPool pool, String name) {
    return OverrideResolver.resolve(pool, name);
  }

  private void put(@Nullable MethodSlot old, MethodSlot slot) {
    List<MethodSlot> overloads = new ArrayList<>();
    for (MethodSlot overload : named(slot.name())) {
      overloads.add(old != null && overload.top().isSame(old.top()) ? slot : overload);
    }
    if (old == null) {
      overloads.add(slot);
    }
    slots.put(slot.name(), List.copyOf(overloads));
  }

  /** Returns a table that has these methods too. */
  public MethodTable with(List<MethodSlot> more) {
    if (more.isEmpty()) {
      return this;
    }
    MethodTable table = new MethodTable(owner, pool, new LinkedHashMap<>(slots), concealed);
    for (MethodSlot slot : more) {
      MethodSlot old = table.find(slot);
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

  public List<MethodSlot> named(String name) {
    return slots.getOrDefault(name, List.of());
  }

  /**
   * As {@link #named}, followed by the concealed methods whose signatures are not already listed.
   */
  public List<MethodSlot> namedOrConcealed(String name) {
    List<MethodSlot> all = new ArrayList<>(named(name));
    for (MethodSlot slot : concealed) {
      if (slot.name().equals(name) && first(all, slot) == null) {
        all.add(slot);
      }
    }
    return all;
  }

  public @Nullable MethodSlot find(MethodSlot like) {
    return first(named(like.name()), like);
  }

  /**
   * Returns this class's slot for a method of a related class, or null if it is not a member here.
   */
  public @Nullable MethodSlot same(MethodSlot other) {
    MethodSlot found = find(other);
    return found != null && found.sharesStack(other) ? found : null;
  }

  /** As {@link #same}, but also among the methods that the class does not inherit. */
  public @Nullable MethodSlot sameOrConcealed(MethodSlot other) {
    MethodSlot found = same(other);
    for (int i = 0; found == null && i < concealed.size(); i++) {
      found = concealed.get(i).sharesStack(other) ? concealed.get(i) : null;
    }
    return found;
  }

  /** Returns the slot that a declaration of the class or of a supertype belongs to. */
  public @Nullable MethodSlot containing(MethodInfo method) {
    List<MethodSlot> candidates = new ArrayList<>(named(method.name()));
    candidates.addAll(concealed);
    for (MethodSlot slot : candidates) {
      MethodInfo declared = slot.declaredBy(method.owner());
      if (declared != null && declared.isSame(method)) {
        return slot;
      }
    }
    return null;
  }

  /** Whether a new override of a method in this class would override an unrelated one as well. */
  boolean overrideWouldCapture(MethodSlot slot) {
    for (MethodSlot other : concealed) {
      if (other.overlaps(slot)
          && other.hasResult(slot.top().returnType())
          && new AccessRules(pool).inherits(owner.name(), other.top())) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns a table in which names resolve as they do in a superclass, including the private
   * methods that this class does not inherit.
   */
  public MethodTable seenAs(String superclass) {
    MethodTable table = new MethodTable(owner, pool, new LinkedHashMap<>(slots), concealed);
    for (MethodSlot slot : concealed) {
      if (ClassPlan.of(pool, superclass).table().same(slot) != null && same(slot) == null) {
        table.put(table.find(slot), slot);
      }
    }
    return table;
  }

  /**
   * Finds the method that an instruction names. The return type matters only if several methods
   * have the same parameters.
   */
  public @Nullable MethodSlot find(String name, String descriptor, boolean isStatic) {
    // Several methods of a proxy may override one declaration, so the proxy's own descriptor
    // decides.
    for (MethodSlot slot : named(name)) {
      if (slot.isStatic() == isStatic && slot.top().descriptor().equals(descriptor)) {
        return slot;
      }
    }
    for (MethodSlot slot : namedOrConcealed(name)) {
      if (slot.isStatic() == isStatic
          && slot.hasResultOverload()
          && slot.hasDescriptor(descriptor)) {
        return slot;
      }
    }
    return find(name, List.of(Type.getArgumentTypes(descriptor)), isStatic);
  }

  /** Returns the method that a call site names. The rules have already checked that it exists. */
  public MethodSlot namedBy(SiteSpec site) {
    return requireNonNull(
        find(site.member().name(), site.member().descriptor(), site.opcode() == INVOKESTATIC));
  }

  /** Finds a method as Java source names it. */
  public @Nullable MethodSlot find(String name, List<Type> parameters, boolean isStatic) {
    String form = Types.form(parameters);
    MethodSlot found = null;
    for (MethodSlot slot : namedOrConcealed(name)) {
      if (slot.isStatic() == isStatic && slot.forms().contains(form)) {
        if (slot.top().parameters().equals(parameters)) {
          return slot;
        }
        found = found == null ? slot : found;
      }
    }
    return found;
  }

  public List<MethodSlot> all() {
    List<MethodSlot> all = new ArrayList<>();
    for (List<MethodSlot> overloads : slots.values()) {
      all.addAll(overloads);
    }
    return all;
  }

  /** Returns "Did you mean ...? " with the overloads of the closest name, or the empty string. */
  public String suggest(String name) {
    String inKotlin = owner.kotlinMethods().isEmpty() ? "" : KotlinRules.suggest(this, name);
    if (!inKotlin.isEmpty()) {
      return inKotlin;
    }
    String nearest = Suggestions.nearest(name, slots.keySet());
    return nearest == null ? "" : "Did you mean " + MethodSlot.spell(named(nearest)) + "? ";
  }

  public static @Nullable MethodSlot first(List<MethodSlot> slots, MethodSlot like) {
    // A proxy declares both put(String) and put(Object) for one generic method, and those overlap.
    for (MethodSlot slot : slots) {
      if (slot.top().isSame(like.top()) && slot.overlaps(like)) {
        return slot;
      }
    }
    MethodSlot found = null;
    for (MethodSlot slot : slots) {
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

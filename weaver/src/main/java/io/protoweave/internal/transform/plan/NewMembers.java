package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The members that a marked class gains as it loads. A loaded class cannot gain members, so this
 * includes those that later patches may need.
 *
 * @param entries methods that the class does not implement itself, generated to run their layers
 * @param forwarders overrides that only call {@code super}. They give patches a place to hook
 *     methods inherited from the JDK, and let a clone get its own state
 * @param inheritedFinals layered methods that cannot be overridden, and are hooked in their
 *     declaring class
 * @param holdsState whether this is the topmost marked class in its hierarchy, which gets the state
 *     field
 * @param savesState whether this is the topmost class that is both marked and serialisable
 */
public record NewMembers(
    List<MethodSlot> entries,
    List<MethodSlot> forwarders,
    List<Bridge> bridges,
    List<MethodSlot> inheritedFinals,
    List<String> interfaces,
    boolean holdsState,
    boolean savesState) {

  public static final NewMembers NONE =
      new NewMembers(List.of(), List.of(), List.of(), List.of(), List.of(), false, false);

  private static final String SERIALIZABLE = "java/io/Serializable";

  /** A bridge method, which makes {@code target} callable under another descriptor. */
  public record Bridge(String descriptor, MethodInfo target) {}

  public static NewMembers of(ClassPlan plan) {
    ClassInfo info = plan.info();
    if (!plan.marked() || info.isInterface()) {
      return NONE;
    }
    ClassPool pool = plan.table().pool();
    String superName = requireNonNull(info.superName());
    boolean isRoot = pool.kind(superName) != ClassKind.MARKED;
    List<MethodSlot> layered = plan.layered();
    List<MethodSlot> entries = new ArrayList<>();
    List<MethodSlot> forwarders = new ArrayList<>();
    List<MethodSlot> inheritedFinals = new ArrayList<>();
    List<Bridge> bridges = new ArrayList<>();
    for (MethodSlot slot : plan.table().all()) {
      MethodInfo own = slot.declaredBy(info.name());
      boolean isEntry = false;
      if (MethodTable.first(layered, slot) == null) {
        if (own == null && canOverride(plan, slot) && needsForwarder(plan, slot, isRoot)) {
          forwarders.add(slot);
        }
      } else if (own == null && !canOverride(plan, slot)) {
        inheritedFinals.add(slot);
      } else if (own == null || own.is(ACC_ABSTRACT)) {
        entries.add(slot);
        isEntry = true;
      }
      bridges.addAll(bridges(plan, slot, isEntry));
    }
    Set<String> interfaces = new LinkedHashSet<>();
    for (LayerPlan layer : plan.layers()) {
      interfaces.addAll(layer.interfaces());
    }
    boolean savesState =
        isA(pool, info.name(), SERIALIZABLE) && (isRoot || !isA(pool, superName, SERIALIZABLE));
    return new NewMembers(
        entries, forwarders, bridges, inheritedFinals, List.copyOf(interfaces), isRoot, savesState);
  }

  /**
   * Returns the declaration that the new method for this slot copies its name and descriptor from,
   * or null if there is no new method.
   */
  public @Nullable MethodInfo methodFor(MethodSlot slot) {
    MethodSlot found = MethodTable.first(entries, slot);
    found = found == null ? MethodTable.first(forwarders, slot) : found;
    return found != null && found.sharesStack(slot) ? found.top() : null;
  }

  /** Whether the method with this key is one of the {@code entries}. */
  public boolean hasEntry(String key) {
    for (MethodSlot entry : entries) {
      if (entry.top().key().equals(key)) {
        return true;
      }
    }
    return false;
  }

  private static boolean canOverride(ClassPlan plan, MethodSlot slot) {
    MethodInfo top = slot.top();
    boolean hasRealBody = isCompiled(plan, top) && !top.is(ACC_ABSTRACT);
    // Scala can give a class a static method with the same name and descriptor as one that it
    // inherits.
    MethodInfo namesake = plan.info().method(top.key());
    return !(hasRealBody && (top.is(ACC_FINAL) || plan.table().overrideWouldCapture(slot)))
        && (namesake == null || !namesake.is(ACC_STATIC));
  }

  private static boolean needsForwarder(ClassPlan plan, MethodSlot slot, boolean isRoot) {
    MethodInfo top = slot.top();
    ClassPool pool = plan.table().pool();
    if (top.is(ACC_STATIC | ACC_ABSTRACT)
        || !isCompiled(plan, top)
        || pool.get(top.owner()).isInterface()) {
      // An override of a default method would hide a subclass's more specific default.
      return false;
    }
    if (top.name().equals("clone") && top.parameters().isEmpty()) {
      String superName = requireNonNull(plan.info().superName());
      return isA(pool, plan.info().name(), "java/lang/Cloneable")
          && pool.kind(top.owner()) != ClassKind.MARKED
          && (isRoot || !isA(pool, superName, "java/lang/Cloneable"));
    }
    if (top.name().equals("equals")
        && new TypeHierarchy(pool)
            .isSubtype(plan.info().name(), LayerPlacementRules.RECORDER_EVENT)) {
      // If an event's superclass declares a boolean method with one parameter, Flight Recorder on
      // JDK 17 mistakes it for a setting, and the event then fails when it is committed.
      return false;
    }
    // An override of finalize() would make every object finalisable.
    return isRoot && Types.isJdk(top.owner()) && !top.key().equals("finalize()V");
  }

  private static List<Bridge> bridges(ClassPlan plan, MethodSlot slot, boolean isEntry) {
    List<Bridge> bridges = new ArrayList<>();
    Set<String> covered = new HashSet<>(Set.of(slot.top().descriptor()));
    for (MethodInfo declaration : slot.declarations()) {
      boolean isNew = isEntry || !isCompiled(plan, declaration);
      boolean overridable = !slot.isStatic() && !slot.top().is(ACC_PRIVATE);
      if (isNew
          && overridable
          && !declaration.is(ACC_FINAL)
          && covered.add(declaration.descriptor())) {
        bridges.add(new Bridge(declaration.descriptor(), slot.top()));
      }
    }
    return bridges;
  }

  private static boolean isCompiled(ClassPlan plan, MethodInfo method) {
    return new TypeHierarchy(plan.table().pool()).isSubtype(plan.info().name(), method.owner());
  }

  public static boolean isSerializable(ClassPool pool, String name) {
    return isA(pool, name, SERIALIZABLE);
  }

  /** Subtyping that counts the interfaces that mixins bring. */
  private static boolean isA(ClassPool pool, String name, String contract) {
    TypeHierarchy hierarchy = new TypeHierarchy(pool);
    boolean isA = hierarchy.isSubtype(name, contract);
    for (ClassInfo type : hierarchy.classChain(name)) {
      if (pool.kind(type.name()) == ClassKind.MARKED) {
        for (LayerPlan layer : ClassPlan.of(pool, type.name()).layers()) {
          for (String added : layer.interfaces()) {
            isA |= hierarchy.isSubtype(added, contract);
          }
        }
      }
    }
    return isA;
  }
}

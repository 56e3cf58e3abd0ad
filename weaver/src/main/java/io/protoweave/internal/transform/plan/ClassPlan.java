package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;

import io.protoweave.ClassHook;
import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.PoolCache;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The plan of a class's load-time layers. A class that is not marked has none.
 *
 * @param table the class's methods, including those added by its own and its superclasses'
 *     load-time layers
 * @param own the class's own advice and {@code @Init} methods
 * @param layers its mixins and markers, top first
 * @param additions the methods that its own and its superclasses' layers add to the table
 */
public record ClassPlan(
    ClassInfo info,
    boolean marked,
    MethodTable table,
    LayerPlan own,
    List<LayerPlan> layers,
    List<MethodSlot> additions) {
  private static final PoolCache<ClassPlan> PLANS = new PoolCache<>();

  /**
   * Plans a class.
   *
   * @throws WeaveException if it, or an ancestor, breaks a rule
   */
  public static ClassPlan of(ClassPool pool, String name) {
    Map<String, ClassPlan> known = PLANS.in(pool);
    if (!known.containsKey(name)) {
      known.putIfAbsent(name, new ClassPlanner(pool, name).plan());
    }
    return requireNonNull(known.get(name));
  }

  /** Returns the class's own layer, then the others, top first. */
  public List<LayerPlan> allLayers() {
    List<LayerPlan> all = new ArrayList<>(layers);
    all.add(0, own);
    return all;
  }

  public boolean isSingleton() {
    return marked
        && !info.isInterface()
        && new TypeHierarchy(table.pool()).isSubtype(info.name(), ApiNames.SINGLETON);
  }

  /** Whether any class hook method must be called when this class has been initialised. */
  public boolean isAnnounced() {
    boolean announced = false;
    for (LayerPlan layer : layers) {
      announced |= !layer.classHooks(ClassHook.On.INCLUDED).isEmpty();
    }
    for (ClassPlan above = marked ? markedParent() : null;
        above != null;
        above = above.markedParent()) {
      for (LayerPlan layer : above.allLayers()) {
        announced |= !layer.classHooks(ClassHook.On.SUBCLASSED).isEmpty();
      }
    }
    return announced;
  }

  public boolean declaresDefaults() {
    boolean declares = !MixinAttributeRules.defaultsOfLayers(this).isEmpty();
    for (MethodInfo method : info.methods()) {
      declares |= method.has(ApiNames.DEFAULT);
    }
    return declares;
  }

  /** Whether anything must run at the end of the class's constructors. */
  public boolean hasInits() {
    for (LayerPlan layer : allLayers()) {
      if (!layer.inits().isEmpty()) {
        return true;
      }
    }
    return isSingleton();
  }

  /** Returns the methods that need a hook as soon as the class loads. */
  public List<MethodSlot> layered() {
    List<MethodSlot> layered = new ArrayList<>();
    for (MethodSlot slot : marked ? table.all() : List.<MethodSlot>of()) {
      if (isLayered(slot)) {
        layered.add(slot);
      }
    }
    return layered;
  }

  private boolean isLayered(MethodSlot slot) {
    MethodInfo declared = slot.declaredBy(info.name());
    boolean hasBody = declared != null && !declared.is(ACC_ABSTRACT);
    boolean layered =
        declared != null
            && hasBody
            && (declared.has(ApiNames.DISPATCH) || slot.declarationWith(ApiNames.FOLD) != null);
    for (LayerPlan layer : allLayers()) {
      // If a marker's method is the only declaration, the JVM's own default method selection is
      // enough.
      boolean provides =
          layer.methodFor(slot) != null
              && (layer.mixin() != null || slot.declarations().size() > 1);
      layered |= !layer.adviceFor(slot).isEmpty() || (provides && !hasBody);
    }
    return slot.implemented() && (layered || followsFromAncestors(slot));
  }

  /**
   * True if a superclass's advice needs a hook here: the method was abstract up to this class, or
   * this class brings in an interface default that the superclass's generated override would hide.
   */
  boolean followsFromAncestors(MethodSlot slot) {
    boolean isNewDefault = bringsDefault(slot);
    boolean waiting = true;
    for (ClassPlan above = markedParent(); above != null; above = above.markedParent()) {
      MethodSlot inherited = above.table.same(slot);
      waiting &= inherited != null && !inherited.implemented();
      for (LayerPlan layer : waiting || isNewDefault ? above.allLayers() : List.<LayerPlan>of()) {
        if (!layer.adviceFor(slot).isEmpty()) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * Whether the method's body is a default method from an unmarked interface that the superclass
   * does not implement. It is false if a mixin also declares the method.
   */
  public boolean bringsDefault(MethodSlot method) {
    MethodSlot slot = table.same(method);
    ClassPool pool = table.pool();
    if (slot == null || info.superName() == null || slot.top().is(ACC_ABSTRACT)) {
      return false;
    }
    for (MethodInfo declaration : slot.declarations()) {
      if (!new TypeHierarchy(pool).isSubtype(info.name(), declaration.owner())) {
        return false;
      }
    }
    String declarer = slot.top().owner();
    return pool.get(declarer).isInterface()
        && pool.kind(declarer) == ClassKind.PLAIN
        && !new TypeHierarchy(pool).isSubtype(info.superName(), declarer);
  }

  @Nullable ClassPlan markedParent() {
    String superName = info.superName();
    return superName != null && table.pool().kind(superName) == ClassKind.MARKED
        ? of(table.pool(), superName)
        : null;
  }
}

package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.read.ClassInfo;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The current layers and hooks of one class. It is stored in a {@link ClassValue}, so it is
 * collected with the class.
 */
public final class ClassStacks extends LinkDependency {
  private static final ClassValue<ClassStacks> ALL =
      new PerClass<>() {
        @Override
        protected ClassStacks make(Class<?> type) {
          // Arrays have no class file, and no methods but Object's.
          return type.isArray() ? of(Object.class) : new ClassStacks(type);
        }
      };

  private final Class<?> type;
  private final ClassPlan plan;
  private final boolean borrowsLayers;
  private final List<ClassStacks> lineage;
  private final List<Layer> loadTime;
  private final ObjectLayers noOwnLayers;
  private final Map<String, MethodHook> hooks = new ConcurrentHashMap<>();

  /**
   * The link dependencies of this class and its subtypes, which a change to its layers invalidates.
   */
  private final WeakIdentityMap<LinkDependency, Boolean> dependents = new WeakIdentityMap<>();

  private volatile List<Layer> patches = List.of();
  private volatile @Nullable StateStorage store;
  private volatile boolean hasProxies;

  private ClassStacks(Class<?> type) {
    this.type = type;
    plan = ClassPlan.of(Jvm.pools().of(type), Types.nameOf(type));
    borrowsLayers = Jvm.extension().borrowsLayers(plan);
    lineage = lineage(this);
    register(this);
    List<Layer> layers = new ArrayList<>();
    for (LayerPlan layer : plan.marked() ? plan.allLayers() : List.<LayerPlan>of()) {
      ClassInfo source = requireNonNull(layer.source());
      Class<?> code = MemberHandles.supertype(type, source.name());
      code = code != null ? code : MemberHandles.load(source.name(), type.getClassLoader());
      layers.add(
          LayerType.onClass(this, layer, plan.table(), code, Layer.OWN - layers.size(), null)
              .sole());
    }
    loadTime = List.copyOf(layers);
    noOwnLayers = new ObjectLayers(null, null, new LayerShape(this, null, null));
  }

  /**
   * Returns the layers of a class.
   *
   * @throws WeaveException if it is marked and breaks a rule
   */
  public static ClassStacks of(Class<?> type) {
    return ALL.get(type);
  }

  /**
   * Linearises the hierarchy: the class, its superclasses, each interface before those that it
   * extends, and then {@code Object}.
   */
  private static List<ClassStacks> lineage(ClassStacks start) {
    List<ClassStacks> inherited = new ArrayList<>();
    Class<?> parent = start.type.isInterface() ? Object.class : start.type.getSuperclass();
    if (parent != null) {
      inherited.addAll(of(parent).lineage);
    }
    for (Class<?> implemented : start.type.getInterfaces()) {
      for (ClassStacks each : of(implemented).lineage) {
        if (!inherited.contains(each)) {
          int at = 0;
          while (!inherited.get(at).type.isAssignableFrom(each.type)) {
            at++;
          }

          inherited.add(at, each);
        }
      }
    }
    inherited.add(0, start);
    return List.copyOf(inherited);
  }

  @Override
  public ClassStacks stacks() {
    return this;
  }

  public Class<?> type() {
    return type;
  }

  public ClassPlan plan() {
    return plan;
  }

  /** Whether its objects may have layers that they borrow from other objects, beneath their own. */
  public boolean borrowsLayers() {
    return borrowsLayers;
  }

  /** Returns the class and its supertypes, in the order in which a call searches them. */
  public List<ClassStacks> lineage() {
    return lineage;
  }

  /** Returns the class's own layer and then its mixins and markers, top first; none if unmarked. */
  public List<Layer> loadTime() {
    return loadTime;
  }

  /** Returns the run-time layers, newest first. */
  public List<Layer> patches() {
    return patches;
  }

  /**
   * Returns the empty layer list, shared by all objects of this class that have no layers of their
   * own.
   */
  public ObjectLayers noOwnLayers() {
    return noOwnLayers;
  }

  /** Returns where the class's objects keep their own layers, or null if none has ever had one. */
  public @Nullable StateStorage storeIfLayered() {
    return store;
  }

  void expectOwnLayers() {
    store = StateStorage.ofClass(type);
  }

  /** Whether a proxy class of this interface has been given one of its {@link InterfaceLayers}. */
  public boolean hasProxies() {
    return hasProxies;
  }

  /** Notes such a proxy class, and has the implementations linked again if it is the first. */
  public void expectProxies() {
    synchronized (LOCK) {
      if (!hasProxies) {
        relink();
        hasProxies = true;
      }
    }
  }

  public MethodHook hook(String key) {
    MethodHook hook = hooks.get(key);
    if (hook == null) {
      hooks.putIfAbsent(key, new MethodHook(this, key));
    }
    return requireNonNull(hooks.get(key));
  }

  /**
   * Adds and removes layers on any number of classes, atomically. See {@link LinkDependency} for
   * why no call sees half of the change.
   */
  public static void commit(List<Layer> added, List<Layer> removed) {
    Map<ClassStacks, List<Layer>> next = new LinkedHashMap<>();
    synchronized (LOCK) {
      for (Layer layer : removed) {
        next.computeIfAbsent(layer.type().stacks(), host -> new ArrayList<>(host.patches))
            .remove(layer);
      }
      for (Layer layer : added) {
        next.computeIfAbsent(layer.type().stacks(), host -> new ArrayList<>(host.patches))
            .add(layer);
      }
      for (Map.Entry<ClassStacks, List<Layer>> entry : next.entrySet()) {
        entry.getKey().relink();
        entry.getValue().sort(Layer.NEWEST_FIRST);
        entry.getKey().patches = List.copyOf(entry.getValue());
      }
    }
  }

  /**
   * Invalidates every call site that depends on this class, so that it links again on its next
   * call.
   */
  public void relink() {
    synchronized (LOCK) {
      for (LinkDependency dependent : dependents.keys()) {
        dependent.unlink();
      }
    }
  }

  /**
   * Invalidates the call sites that depend on this class or on a subtype, and runs {@code edit},
   * atomically. Use it to change anything other than layers that linking depends on.
   */
  public void change(Runnable edit) {
    synchronized (LOCK) {
      relink();
      edit.run();
    }
  }

  void register(LinkDependency dependency) {
    for (ClassStacks supertype : lineage) {
      supertype.dependents.putIfAbsent(dependency, true);
    }
  }
}

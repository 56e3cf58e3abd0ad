package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.runtime.state.StateKey;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.MethodTable;
import org.jspecify.annotations.Nullable;

/**
 * The part of a layer that call sites are linked against. Each layer on a class has its own type.
 * Objects of one class share their types, and so their linked code, if they get the same list of
 * mixins and earlier layers have added the same methods to them.
 */
public final class LayerType extends LinkDependency {

  private final ClassStacks host;
  private final LayerPlan plan;
  private final MethodTable table;
  private final Class<?> code;
  private volatile @Nullable StateKey state;
  private @Nullable Layer sole;
  private @Nullable LayerType lowest;
  private volatile @Nullable CallCounter counter;

  private LayerType(ClassStacks host, LayerPlan plan, MethodTable table, Class<?> code) {
    this.host = host;
    this.plan = plan;
    this.table = plan.mixin() == null ? table : plan.mixin().methodsAsNamed(table);
    this.code = code;
    host.register(this);
  }

  /**
   * Makes a class's layer.
   *
   * @param table the methods that the layer's code may name
   * @param code the mixin or marker; for an interceptor, its interface
   */
  public static LayerType onClass(
      ClassStacks host,
      LayerPlan plan,
      MethodTable table,
      Class<?> code,
      long rank,
      @Nullable Object interceptor) {
    LayerType type = new LayerType(host, plan, table, code);
    type.sole = new Layer(type, rank, interceptor);
    return type;
  }

  public static LayerType onObjects(
      ClassStacks host, LayerPlan plan, MethodTable table, Class<?> code) {
    LayerType type = new LayerType(host, plan, table, code);
    type.lowest = onClass(host, plan, table, code, Long.MAX_VALUE, null);
    return type;
  }

  /**
   * Returns a constant that represents any layer of this type that is the lowest on its object. New
   * layers only go on top, so its {@code _super} always leads to the class's stack and need not
   * look at the object. This does not hold for an object that can borrow layers, so the constant is
   * not used there.
   */
  public LayerType asLowest() {
    return requireNonNull(lowest);
  }

  @Override
  public ClassStacks stacks() {
    return host;
  }

  public LayerPlan plan() {
    return plan;
  }

  public MethodTable table() {
    return table;
  }

  public Class<?> code() {
    return code;
  }

  /** Returns the counter of a named patch's layer, or null for any other. */
  public @Nullable CallCounter counter() {
    return counter;
  }

  /** Sets the counter, before the layer is committed. */
  public void countWith(CallCounter theCounter) {
    counter = theCounter;
  }

  public boolean isOnObjects() {
    return sole == null;
  }

  /** Returns the only layer of this type. The type must be that of a class's layer. */
  public Layer sole() {
    return requireNonNull(sole);
  }

  /** Returns the key of the mixin's fields in each object, or null if it has not been made yet. */
  public @Nullable StateKey state() {
    return state;
  }

  /**
   * Sets the key of the mixin's fields unless another thread has, and returns the one that counts.
   */
  public synchronized StateKey adoptState(StateKey made) {
    StateKey key = state != null ? state : made;
    state = key;
    return key;
  }

  /** Forgets a type that no object has any more. */
  public void discard() {
    synchronized (LOCK) {
      host.noOwnLayers().shape().prune(this);
      unlink();
      asLowest().unlink();
    }
  }
}

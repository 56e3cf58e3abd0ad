package io.protoweave;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Describes a new object. It is immutable: each method returns a new description, so one can be
 * kept and shared. The constructor runs first, then the attributes are set, then the mixins go on,
 * and {@link Created} methods run last.
 *
 * <pre>{@code
 * Shop shop = Instances.of(Shop.class).values(settings).strict().mixin(Discount.class).create("Tea");
 * }</pre>
 */
public final class Creation<T> {
  private final Class<T> type;
  private final Map<String, @Nullable Object> values = new LinkedHashMap<>();
  private final Map<String, @Nullable Object> state = new LinkedHashMap<>();
  private final List<Class<?>> mixins = new ArrayList<>();
  private boolean strict;
  private boolean checksState = true;

  Creation(Class<T> type) {
    this.type = type;
  }

  private Creation<T> next() {
    Creation<T> next = new Creation<>(type);
    next.values.putAll(values);
    next.state.putAll(state);
    next.mixins.addAll(mixins);
    next.strict = strict;
    next.checksState = checksState;
    return next;
  }

  /**
   * Gives {@link Attribute}s values through their setters, read-only ones too. A value is combined
   * with the default where the attribute says so. One of the wrong type is always an error.
   */
  public Creation<T> values(Map<String, ? extends @Nullable Object> byName) {
    Creation<T> next = next();
    next.values.putAll(byName);
    return next;
  }

  /**
   * Restores what {@link Attributes#state} gave. Each attribute gets a copy of exactly that value,
   * past its setter but not its check. The checks run once all values are in place, and not for a
   * value that the new object has anyway. {@link #values} go on top.
   */
  public Creation<T> state(Map<String, ? extends @Nullable Object> byName) {
    Creation<T> next = next();
    next.state.putAll(byName);
    return next;
  }

  /**
   * Restores the {@link #state} past the checks too, for code that loads what it has stored itself.
   * Types are still checked, and so are the {@link #values}.
   */
  public Creation<T> trustState() {
    Creation<T> next = next();
    next.checksState = false;
    return next;
  }

  /** Makes a key that names no attribute an error. Otherwise it is ignored. */
  public Creation<T> strict() {
    Creation<T> next = next();
    next.strict = true;
    return next;
  }

  /** Gives the object a layer of its own, for good, above those named before. */
  public Creation<T> mixin(Class<? extends Mixin<? super T>> mixin) {
    Creation<T> next = next();
    next.mixins.add(mixin);
    return next;
  }

  /** Makes an object with the constructor that the arguments fit best, whatever its visibility. */
  public T create(@Nullable Object... args) {
    // An older agent would skip the checks of the state and the @Created methods.
    Engine.requireVersion(2, "Creation.create");
    return Engine.get(
        "Creation.create",
        type,
        args,
        state,
        values,
        strict,
        mixins.toArray(new Class<?>[0]),
        checksState);
  }
}

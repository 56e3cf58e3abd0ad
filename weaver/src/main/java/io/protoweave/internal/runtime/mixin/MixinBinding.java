package io.protoweave.internal.runtime.mixin;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ReferenceField;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.support.PerClass;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Ties a mixin instance to its layer and its target. It is stored in a private field of {@code
 * Mixin}.
 *
 * <p>An unmarked object's state is kept in a weak table, so the instance stored there must refer to
 * the target weakly, or it would never be collected. But a lambda that captures {@code this} must
 * keep the target alive. So the mixin's code runs on an <em>alias</em>: a second instance that
 * refers to the target strongly and uses the first instance's fields. The first instance holds its
 * alias only weakly.
 */
public final class MixinBinding {
  private static final ThreadLocal<@Nullable MixinBinding> UNDER_CONSTRUCTION = new ThreadLocal<>();
  private static final ClassValue<ReferenceField> FIELDS =
      new PerClass<>() {
        @Override
        protected ReferenceField make(Class<?> mixin) {
          return ReferenceField.of(
              requireNonNull(MemberHandles.supertype(mixin, ApiNames.MIXIN)), "binding");
        }
      };

  private final Layer layer;
  private final @Nullable Object target;
  private final @Nullable WeakReference<Object> weakTarget;
  private @Nullable Object fields;
  private @Nullable Consumer<Object> early;
  private volatile @Nullable WeakReference<Object> alias;

  private MixinBinding(Layer layer, @Nullable Object target, boolean strongly) {
    this.layer = layer;
    this.target = strongly ? target : null;
    this.weakTarget = strongly ? null : new WeakReference<>(target);
  }

  private static MixinBinding stored(Layer layer, @Nullable Object target) {
    return new MixinBinding(layer, target, target == null || StateStorage.isEmbeddedIn(target));
  }

  /**
   * Runs the mixin's constructor for a target, which is null for the instance that serves static
   * methods. {@code early} receives the instance before the mixin's own constructor code runs.
   */
  public static Object construct(Layer layer, @Nullable Object target, Consumer<Object> early) {
    Supplier<Object> constructor = MixinClass.of(layer.type().code()).constructor();
    MixinBinding binding = stored(layer, target);
    binding.early = early;
    MixinBinding outer = UNDER_CONSTRUCTION.get();
    UNDER_CONSTRUCTION.set(binding);
    try {
      return constructor.get();
    } finally {
      UNDER_CONSTRUCTION.set(outer);
      Reference.reachabilityFence(target);
    }
  }

  /**
   * Called from the constructor of {@code Mixin} to get its binding. Returns null if the agent did
   * not start this construction.
   */
  public static @Nullable MixinBinding claim(Object mixin) {
    MixinBinding binding = UNDER_CONSTRUCTION.get();
    if (binding == null
        || binding.fields != null
        || !binding.layer.type().code().isInstance(mixin)) {
      return null;
    }
    binding.fields = mixin;
    requireNonNull(binding.early).accept(mixin);
    binding.early = null;
    return binding;
  }

  /** Returns a shallow copy of an instance, for the clone of its target. */
  public static Object copy(Layer layer, Object instance, Object clone) {
    Object copy = Jvm.extension().copyFields(instance);
    return stored(layer, clone).attach(copy, copy);
  }

  /** Returns the binding of an instance of a mixin class, which has it in the given field. */
  static MixinBinding in(ReferenceField field, Class<?> mixin, @Nullable Object instance) {
    Object binding = field.getPlain(requireNonNull(instance));
    if (binding == null) {
      throw unbound(mixin);
    }
    return (MixinBinding) binding;
  }

  private static RuntimeException unbound(Class<?> mixin) {
    return ApiExceptions.of(
        mixin,
        "This "
            + mixin.getName()
            + " was not made by the agent, so it has no target.\n  Apply the mixin with @With or Prototypes, and call the method on the target.");
  }

  static ReferenceField fieldOf(Class<?> mixin) {
    return FIELDS.get(mixin);
  }

  Layer layer() {
    return layer;
  }

  /** Returns the instance that holds the mixin's fields. */
  Object fields() {
    return requireNonNull(fields);
  }

  /**
   * Returns the target, or null for the instance that serves {@code @Static} methods. It throws if
   * the target has been collected.
   */
  @Nullable Object target() {
    Object found = weakTarget == null ? target : weakTarget.get();
    if (found == null && weakTarget != null) {
      throw ApiExceptions.of(
          layer.type().code(),
          "The target of this "
              + layer.type().code().getName()
              + " has been collected; code from a field's initialiser does not keep it alive.\n  Make the lambda in a method instead.");
    }
    return found;
  }

  Object self() {
    Object found = target();
    if (found == null) {
      throw ApiExceptions.of(
          layer.type().code(),
          "Code of "
              + layer.type().code().getName()
              + " uses self while it runs for a @Static method.\n  Keep self out of what that method calls, field initialisers included.");
    }
    return found;
  }

  Object monitor() {
    Object found = target();
    return found == null ? layer.type().stacks().type() : found;
  }

  /** Returns the instance to use as {@code this} in the mixin's code. */
  Object receiver(@Nullable Object self) {
    return weakTarget == null ? fields() : alias(self);
  }

  private synchronized Object alias(@Nullable Object self) {
    WeakReference<Object> known = alias;
    Object found = known == null ? null : known.get();
    if (found == null) {
      found =
          new MixinBinding(layer, self, true)
              .attach(Jvm.extension().copyFields(fields()), fields());
      alias = new WeakReference<>(found);
    }
    return found;
  }

  private Object attach(Object instance, Object holdsFields) {
    fields = holdsFields;
    fieldOf(instance.getClass()).setVolatile(instance, this);
    return instance;
  }
}

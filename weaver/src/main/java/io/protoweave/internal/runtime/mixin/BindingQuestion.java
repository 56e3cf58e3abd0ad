package io.protoweave.internal.runtime.mixin;

import io.protoweave.internal.runtime.jvm.ReferenceField;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import org.jspecify.annotations.Nullable;

/** The properties of a {@link MixinBinding} that are read from a mixin's instance. */
public enum BindingQuestion {
  LAYER,
  FIELDS,
  TARGET_OR_NULL,
  SELF,
  MONITOR,
  /** The instance to use as {@code this}. This question also takes the target. */
  RECEIVER;

  /** Returns the function that answers this for the instances of a mixin class. */
  public ValueFunction about(Class<?> mixin) {
    return new Answer(this, MixinBinding.fieldOf(mixin), mixin);
  }

  private record Answer(BindingQuestion question, ReferenceField field, Class<?> mixin)
      implements ValueFunction {
    /** The JIT folds these comparisons, but not a switch, which would read an array. */
    @Override
    public @Nullable Object apply(@Nullable Object instance, @Nullable Object self) {
      MixinBinding binding = MixinBinding.in(field, mixin, instance);
      if (question == FIELDS) {
        return binding.fields();
      }
      if (question == LAYER) {
        return binding.layer();
      }
      if (question == RECEIVER) {
        return binding.receiver(self);
      }
      if (question == SELF) {
        return binding.self();
      }
      return question == MONITOR ? binding.monitor() : binding.target();
    }
  }
}

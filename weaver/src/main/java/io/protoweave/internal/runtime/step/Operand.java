package io.protoweave.internal.runtime.step;

import io.protoweave.internal.runtime.jvm.ValueFunction;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** A value that a step passes to a layer's code, apart from the arguments of the call. */
public sealed interface Operand {
  Operand NULL = new Constant(null);

  /** An input of the step itself. */
  enum Input implements Operand {
    LAYERS,
    SELF
  }

  /** One of the arguments of the call, which follow {@code layers} and {@code self}. */
  record Argument(int index) implements Operand {}

  /** What a function returns for other operands, found at each call. */
  record Applied(ValueFunction function, Operand first, Operand second) implements Operand {
    public Applied(ValueFunction function, Operand only) {
      this(function, only, NULL);
    }
  }

  /** An object that is known when the step is generated. */
  record Constant(@Nullable Object value) implements Operand {}

  /** The result of a handle of the type {@code (layers, self)Object}, found at each call. */
  record Computed(MethodHandle handle) implements Operand {}
}

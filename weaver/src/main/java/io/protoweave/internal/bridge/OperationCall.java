package io.protoweave.internal.bridge;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.support.Problems;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One operation that has come through the bridge, with arguments that are yet to be checked. */
@SuppressWarnings("ArrayRecordComponent")
record OperationCall(String operation, @Nullable Object[] args) {
  /** Returns an argument that the api or the woven code has made. */
  Object at(int index) {
    return requireNonNull(args[index]);
  }

  /** Returns an argument that the user has given. */
  Object given(int index, String parameter) {
    return given(args[index], operation, parameter);
  }

  Class<?> type(int index) {
    return (Class<?>) given(index, "type");
  }

  String name(int index) {
    return (String) given(index, "name");
  }

  static Object given(@Nullable Object value, String operation, String parameter) {
    if (value == null) {
      throw Problems.error(
          "The " + parameter + " is null.", "the call of " + operation, "Pass a value.");
    }
    return value;
  }

  List<LayerSource> mixins(int index) {
    List<LayerSource> mixins = new ArrayList<>();
    for (Class<?> mixin : (Class<?>[]) given(index, "mixins")) {
      mixins.add(LayerSource.mixin((Class<?>) given(mixin, operation, "mixin")));
    }
    return mixins;
  }

  WeaveException unknown() {
    return new WeaveException(
        "This agent does not know the operation "
            + operation
            + ".\n  Use an agent that is at least as new as the api jar.");
  }
}

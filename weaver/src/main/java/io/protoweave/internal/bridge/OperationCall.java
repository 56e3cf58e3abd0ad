package io.protoweave.internal.bridge;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.ApiOperation;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.support.Problems;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One operation that has come through the bridge, with arguments that are yet to be checked. */
@SuppressWarnings("ArrayRecordComponent")
record OperationCall(ApiOperation operation, @Nullable Object[] args) {
  String wireName() {
    return operation.wireName();
  }

  /** Whether every argument is given. The api's yes-or-no queries return false for a null. */
  boolean hasNoNull() {
    return !Arrays.asList(args).contains(null);
  }

  /** Returns the first argument. If it is null, the error names the parameter {@code object}. */
  Object object() {
    return given(0, "object");
  }

  /**
   * Returns an argument that cannot be null, because the api or the woven code supplies it, or
   * because it has already been checked.
   */
  Object at(int index) {
    return requireNonNull(args[index]);
  }

  /** Returns an argument that comes from the user, or throws an error that names the parameter. */
  Object given(int index, String parameter) {
    return given(args[index], wireName(), parameter);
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
      mixins.add(LayerSource.mixin((Class<?>) given(mixin, wireName(), "mixin")));
    }
    return mixins;
  }
}

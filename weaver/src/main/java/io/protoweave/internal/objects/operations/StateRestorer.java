package io.protoweave.internal.objects.operations;

import io.protoweave.internal.objects.copy.ValueSnapshot;
import io.protoweave.internal.objects.field.AttributeField;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Restores saved values into a new object, so that the result does not depend on the order of the
 * attributes.
 */
final class StateRestorer {
  private StateRestorer() {}

  /**
   * Restores converted values, and then runs their checks. Each check sees the restored values of
   * all other attributes. In its own attribute it sees the constructor's value, since a check may
   * compare the new value with the one that it replaces.
   */
  static void restore(Object object, Map<AttributeField, @Nullable Object> values) {
    List<Runnable> checks = new ArrayList<>();
    values.forEach(
        (attribute, value) -> {
          if (needsCheck(object, attribute, value)) {
            Runnable backToConstructed = attribute.snapshot(object);
            checks.add(backToConstructed);
            checks.add(() -> attribute.write(object, value));
          }
        });
    restoreUnchecked(object, values);
    checks.forEach(Runnable::run);
  }

  /** Restores converted values, and runs none of the user's code. */
  static void restoreUnchecked(Object object, Map<AttributeField, @Nullable Object> values) {
    values.forEach((attribute, value) -> attribute.writeUnchecked(object, value));
  }

  /**
   * A value that equals the constructor's is not checked. An unset attribute is saved with its
   * initialiser's value, which its check may reject.
   */
  private static boolean needsCheck(
      Object object, AttributeField attribute, @Nullable Object value) {
    return !attribute.info().option("check", "").isEmpty()
        && (attribute.info().isLazy()
            || !ValueSnapshot.of(value).describes(attribute.read(object)));
  }
}

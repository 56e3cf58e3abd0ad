package io.protoweave.internal.objects.operations;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.field.AttributeField;
import io.protoweave.internal.objects.field.ManagedLayout;
import io.protoweave.internal.objects.field.ObjectCopier;
import io.protoweave.internal.runtime.link.ConstructorCalls;
import io.protoweave.internal.runtime.link.InitLinker;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.runtime.patch.ObjectPatch;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The settings for creating one object through the api.
 *
 * @param state the attributes to restore, bypassing setters
 * @param checksState whether the restored values must pass their checks
 * @param values the attributes to set through their setters
 */
public record ObjectCreator(
    Class<?> type,
    Map<?, ?> state,
    boolean checksState,
    Map<?, ?> values,
    boolean strict,
    List<LayerSource> mixins) {
  private static final String OPERATION = "Creation.create";

  /**
   * Creates the object. Everything that can be validated is validated before any user code runs.
   */
  public Object create(@Nullable Object @Nullable [] args) {
    Map<AttributeField, @Nullable Object> restored =
        convert(state.isEmpty() ? state : (Map<?, ?>) requireNonNull(ObjectCopier.deep(state)));
    Map<AttributeField, @Nullable Object> given = convert(values);
    ObjectPatch.check(type, mixins);
    return CreationLayers.run(
        type,
        args,
        arguments -> {
          Object object = ConstructorCalls.call(type, arguments);
          if (checksState) {
            StateRestorer.restore(object, restored);
          } else {
            StateRestorer.restoreUnchecked(object, restored);
          }
          given.forEach(
              (attribute, value) ->
                  attribute.callSetter(object, attribute.onCreation(object, value)));
          if (!mixins.isEmpty()) {
            ObjectPatch.apply(object, mixins);
          }
          InitLinker.runCreated(object, !mixins.isEmpty());
          return object;
        });
  }

  /** Returns the values in the order in which their attributes are declared, whatever the map's. */
  private Map<AttributeField, @Nullable Object> convert(Map<?, ?> byName) {
    Map<AttributeField, @Nullable Object> converted = new LinkedHashMap<>();
    if (byName.isEmpty()) {
      return converted;
    }
    AttributeAccess.attributesOf(type, OPERATION)
        .forEach(
            (name, attribute) -> {
              if (byName.containsKey(name)) {
                converted.put(attribute, attribute.convert(type, byName.get(name), OPERATION));
              }
            });
    for (Object key : strict ? byName.keySet() : Set.of()) {
      ManagedLayout.of(type).attribute(String.valueOf(key), OPERATION);
    }
    return converted;
  }
}

package io.protoweave.internal.bridge;

import io.protoweave.internal.objects.copy.FrameworkProxies;
import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.objects.field.AttributeField;
import io.protoweave.internal.objects.field.FieldOwnership;
import io.protoweave.internal.objects.operations.AsyncCalls;
import io.protoweave.internal.objects.operations.AttributeAccess;
import io.protoweave.internal.objects.operations.BoundMethods;
import io.protoweave.internal.objects.operations.CreationLayers;
import io.protoweave.internal.objects.operations.IntrospectionQueries;
import io.protoweave.internal.objects.operations.ObjectCreator;
import io.protoweave.internal.objects.operations.ObjectExtender;
import io.protoweave.internal.objects.operations.SearchPath;
import io.protoweave.internal.objects.operations.Singletons;
import io.protoweave.internal.protocol.ApiOperation;
import io.protoweave.internal.runtime.link.ConstructorCalls;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.support.Problems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks the arguments of those operations of the object model that need more than one line in
 * {@link BridgeEndpoint}'s switch. An operation without a result returns null.
 */
final class ObjectOperations {
  private ObjectOperations() {}

  static @Nullable Void drop(OperationCall call) {
    FieldOwnership.drop(call.object(), call.name(1));
    return null;
  }

  static @Nullable Void setAttribute(OperationCall call) {
    AttributeAccess.set(call.object(), call.name(1), call.args()[2], call.wireName());
    return null;
  }

  static @Nullable Void resetAttribute(OperationCall call) {
    AttributeAccess.reset(call.object(), call.name(1), call.wireName());
    return null;
  }

  static Object attributeState(OperationCall call) {
    return AttributeAccess.state(call.object(), (Boolean) call.at(1), call.wireName());
  }

  static @Nullable Object defaultOf(OperationCall call) {
    return attribute(call).defaultOf(call.type(0), call.wireName());
  }

  static Object setDefault(OperationCall call) {
    return attribute(call).setDefault(call.type(0), call.args()[2], call.wireName());
  }

  private static AttributeField attribute(OperationCall call) {
    return AttributeAccess.ofClass(call.type(0), call.name(1), call.wireName());
  }

  static Object create(OperationCall call) {
    // The api of 0.1.0 does not pass this flag.
    boolean checksState = call.args().length < 7 || (Boolean) call.at(6);
    return new ObjectCreator(
            call.type(0),
            (Map<?, ?>) call.at(2),
            checksState,
            (Map<?, ?>) call.at(3),
            (Boolean) call.at(4),
            call.mixins(5))
        .create((Object[]) call.args()[1]);
  }

  @SuppressWarnings("unchecked")
  static Object intercept(OperationCall call) {
    return CreationLayers.add(
        call.type(0), (BiFunction<Object, Object, Object>) call.given(1, "layer"));
  }

  static Object singleton(Class<?> type) {
    return Singletons.of(type, () -> ConstructorCalls.call(type, new Object[0]));
  }

  static Object extend(OperationCall call) {
    String operation = call.wireName();
    @Nullable Object[] sources =
        Objects.requireNonNullElse((Object[]) call.args()[1], new Object[0]);
    ObjectExtender.extend(
        FrameworkProxies.unwrap(call.given(0, "target"), operation),
        Arrays.stream(sources)
            .filter(Objects::nonNull)
            .map(source -> FrameworkProxies.unwrap(source, operation))
            .toArray(),
        call.operation() == ApiOperation.DEEP_EXTEND,
        operation);
    return call.at(0);
  }

  /**
   * Returns the object to copy. A singleton or a resource is refused: the copier would return the
   * original, and the caller would then change it in the belief that it is a copy.
   */
  static Object copyable(OperationCall call) {
    Object object = FrameworkProxies.unwrap(call.object(), call.wireName());
    if (SharingRules.isUnique(object.getClass())) {
      throw Problems.error(
          "A "
              + object.getClass().getName()
              + " is a singleton or a resource, so it cannot be copied.",
          call.wireName(),
          "Copy the data that it holds.");
    }
    return object;
  }

  static Object proxy(OperationCall call) {
    List<String> names = new ArrayList<>();
    for (String name : (String[]) call.given(2, "method")) {
      names.add((String) OperationCall.given(name, call.wireName(), "method"));
    }
    return new BoundMethods(call.given(1, "target"), call.type(4))
        .bind(call.type(0), names, (Object[]) call.args()[3]);
  }

  static CompletableFuture<?> async(OperationCall call) {
    return AsyncCalls.call(
        new BoundMethods(call.given(0, "target"), call.type(4)),
        call.name(1),
        (Object[]) call.args()[2],
        (Boolean) call.at(3));
  }

  static Class<?> loadMixin(OperationCall call) {
    Class<?> mixin = SearchPath.of(call.type(0)).load(call.name(1));
    // This throws unless the class is a well-formed mixin.
    MixinClass.of(mixin);
    return mixin;
  }

  static @Nullable Void addSearchPath(OperationCall call) {
    SearchPath.of(call.type(0)).add((Path) call.given(1, "path"));
    return null;
  }

  static @Nullable Void lockSearchPaths(OperationCall call) {
    SearchPath.of(call.type(0)).lock();
    return null;
  }

  static boolean fulfils(OperationCall call) {
    return IntrospectionQueries.lacking(call.at(0), call.type(1), call.wireName()).isEmpty();
  }

  static @Nullable Void require(OperationCall call) {
    IntrospectionQueries.require(call.given(0, "target"), call.type(1), call.wireName());
    return null;
  }
}

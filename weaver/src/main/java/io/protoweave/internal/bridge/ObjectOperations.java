package io.protoweave.internal.bridge;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.objects.field.AttributeField;
import io.protoweave.internal.objects.field.FieldOwnership;
import io.protoweave.internal.objects.field.Localization;
import io.protoweave.internal.objects.field.ObjectCopier;
import io.protoweave.internal.objects.operations.AsyncCalls;
import io.protoweave.internal.objects.operations.AttributeAccess;
import io.protoweave.internal.objects.operations.BoundMethods;
import io.protoweave.internal.objects.operations.ClassState;
import io.protoweave.internal.objects.operations.CreationLayers;
import io.protoweave.internal.objects.operations.DescriptionBuilder;
import io.protoweave.internal.objects.operations.IntrospectionQueries;
import io.protoweave.internal.objects.operations.ObjectCreator;
import io.protoweave.internal.objects.operations.ObjectExtender;
import io.protoweave.internal.objects.operations.SearchPath;
import io.protoweave.internal.objects.operations.Singletons;
import io.protoweave.internal.runtime.jvm.FrameworkProxies;
import io.protoweave.internal.runtime.link.ConstructorCalls;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.support.Problems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Answers the entry points of the object model. An operation is named as its method in the api. */
final class ObjectOperations {
  private ObjectOperations() {}

  static @Nullable Object perform(OperationCall call) {
    return switch (call.operation().substring(0, call.operation().indexOf('.') + 1)) {
      case "Delegation." -> delegation(call, call.given(0, "object"));
      case "Attributes." -> attributes(call, call.operation());
      case "Instances.", "Creation." -> instances(call, call.operation());
      case "Methods." -> methods(call);
      case "Classes." -> classes(call);
      case "Introspection." -> introspection(call, call.operation());
      default -> throw call.unknown();
    };
  }

  private static @Nullable Object delegation(OperationCall call, Object object) {
    return switch (call.operation()) {
      case "Delegation.prototypeOf" -> FieldOwnership.prototypeOf(object);
      case "Delegation.isOwn" -> FieldOwnership.isOwn(object, call.name(1));
      case "Delegation.drop" -> nothing(() -> FieldOwnership.drop(object, call.name(1)));
      case "Delegation.localize" -> Localization.localize(object);
      default -> throw call.unknown();
    };
  }

  private static @Nullable Object attributes(OperationCall call, String operation) {
    return switch (operation) {
      case "Attributes.typesOf" -> AttributeAccess.typesOf(call.type(0));
      case "Attributes.get" ->
          AttributeAccess.get(call.given(0, "object"), call.name(1), operation);
      case "Attributes.set" ->
          nothing(
              () ->
                  AttributeAccess.set(
                      call.given(0, "object"), call.name(1), call.args()[2], operation));
      case "Attributes.reset" ->
          nothing(() -> AttributeAccess.reset(call.given(0, "object"), call.name(1), operation));
      case "Attributes.state" ->
          AttributeAccess.state(call.given(0, "object"), (Boolean) call.at(1), operation);
      case "Attributes.defaultOf" -> attribute(call).defaultOf(call.type(0), operation);
      case "Attributes.setDefault" ->
          attribute(call).setDefault(call.type(0), call.args()[2], operation);
      default -> throw call.unknown();
    };
  }

  private static AttributeField attribute(OperationCall call) {
    return AttributeAccess.ofClass(call.type(0), call.name(1), call.operation());
  }

  @SuppressWarnings("unchecked")
  private static Object instances(OperationCall call, String operation) {
    return switch (operation) {
      case "Creation.create" ->
          new ObjectCreator(
                  call.type(0),
                  (Map<?, ?>) call.at(2),
                  // The api of 0.1.0 does not pass this flag.
                  call.args().length < 7 || (Boolean) call.at(6),
                  (Map<?, ?>) call.at(3),
                  (Boolean) call.at(4),
                  call.mixins(5))
              .create((Object[]) call.args()[1]);
      case "Instances.intercept" ->
          CreationLayers.add(
              call.type(0), (BiFunction<Object, Object, Object>) call.given(1, "layer"));
      case "Instances.singleton" ->
          Singletons.of(call.type(0), () -> ConstructorCalls.call(call.type(0), new Object[0]));
      case "Instances.copy" -> ObjectCopier.shallow(copyable(call));
      case "Instances.deepCopy" -> requireNonNull(ObjectCopier.deep(copyable(call)));
      case "Instances.extend", "Instances.deepExtend" -> {
        @Nullable Object[] sources =
            Objects.requireNonNullElse((Object[]) call.args()[1], new Object[0]);

        ObjectExtender.extend(
            FrameworkProxies.unwrap(call.given(0, "target"), operation),
            Arrays.stream(sources)
                .filter(Objects::nonNull)
                .map(source -> FrameworkProxies.unwrap(source, operation))
                .toArray(),
            operation.equals("Instances.deepExtend"),
            operation);
        yield call.at(0);
      }
      default -> throw call.unknown();
    };
  }

  /** To hand back the object itself, where it can change, would be a copy in name only. */
  private static Object copyable(OperationCall call) {
    Object object = FrameworkProxies.unwrap(call.given(0, "object"), call.operation());
    if (SharingRules.isUnique(object.getClass())) {
      throw Problems.error(
          "A "
              + object.getClass().getName()
              + " is a singleton or a resource, so it cannot be copied.",
          call.operation(),
          "Copy the data that it holds.");
    }
    return object;
  }

  private static Object methods(OperationCall call) {
    return switch (call.operation()) {
      case "Methods.proxy" -> {
        List<String> names = new ArrayList<>();
        for (String name : (String[]) call.given(2, "method")) {
          names.add((String) OperationCall.given(name, call.operation(), "method"));
        }
        yield new BoundMethods(call.given(1, "target"), call.type(4))
            .bind(call.type(0), names, (Object[]) call.args()[3]);
      }
      case "Methods.async" ->
          AsyncCalls.call(
              new BoundMethods(call.given(0, "target"), call.type(4)),
              call.name(1),
              (Object[]) call.args()[2],
              (Boolean) call.at(3));
      default -> throw call.unknown();
    };
  }

  private static @Nullable Object classes(OperationCall call) {
    return switch (call.operation()) {
      case "Classes.state" -> ClassState.of(call.type(0), call.type(1));
      case "Classes.load" -> SearchPath.of(call.type(0)).load(call.name(1));
      case "Classes.loadMixin" -> {
        Class<?> mixin = SearchPath.of(call.type(0)).load(call.name(1));
        MixinClass.of(mixin);
        yield mixin;
      }
      case "Classes.addSearchPath" ->
          nothing(() -> SearchPath.of(call.type(0)).add((Path) call.given(1, "path")));
      case "Classes.lockSearchPaths" -> nothing(SearchPath.of(call.type(0))::lock);
      default -> throw call.unknown();
    };
  }

  private static @Nullable Object introspection(OperationCall call, String operation) {
    boolean isAsked = !Arrays.asList(call.args()).contains(null);
    return switch (operation) {
      case "Introspection.can" -> isAsked && IntrospectionQueries.can(call.at(0), call.name(1));
      case "Introspection.does" -> isAsked && IntrospectionQueries.does(call.at(0), call.at(1));
      case "Introspection.isa" -> isAsked && IntrospectionQueries.isa(call.at(0), call.at(1));
      case "Introspection.fulfils" ->
          isAsked && IntrospectionQueries.lacking(call.at(0), call.type(1), operation).isEmpty();
      case "Introspection.require" ->
          nothing(
              () -> IntrospectionQueries.require(call.given(0, "target"), call.type(1), operation));
      case "Introspection.nameOf" -> IntrospectionQueries.nameOf(call.given(0, "object"));
      case "Introspection.describe" -> DescriptionBuilder.of(call.given(0, "target"));
      default -> throw call.unknown();
    };
  }

  private static @Nullable Object nothing(Runnable action) {
    action.run();
    return null;
  }
}

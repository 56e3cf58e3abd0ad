package io.protoweave.internal.objects.operations;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.link.InterfaceViews;
import io.protoweave.internal.runtime.link.ReceiverCalls;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.WeakIdentityMap;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/**
 * Implements the api's introspection queries, such as {@code can}, {@code isa} and {@code does},
 * for an object or a class.
 */
public final class IntrospectionQueries {
  private static final WeakIdentityMap<Object, String> NAMES = new WeakIdentityMap<>();
  private static final AtomicLong LAST_NUMBER = new AtomicLong();

  private IntrospectionQueries() {}

  /** Returns the top of the target's stacks. */
  static StackPosition topOf(Object target) {
    return target instanceof Class<?> type
        ? StackPosition.top(ClassStacks.of(type.isPrimitive() ? Object.class : type))
        : StackPosition.top(ObjectLayers.of(target).shape());
  }

  public static boolean can(Object target, String method) {
    return !ReceiverCalls.callable(topOf(target), method).isEmpty();
  }

  /** {@code type} is a class or its name. */
  public static boolean isa(Object target, Object type) {
    Class<?> own = target instanceof Class<?> given ? given : target.getClass();
    ClassStacks stacks = topOf(target).stacks();
    Set<String> compiled =
        new TypeHierarchy(stacks.plan().table().pool()).ancestry(stacks.plan().info().name());
    for (ClassStacks level : own.isPrimitive() ? List.<ClassStacks>of() : stacks.lineage()) {
      boolean isMarker = level.plan().marked() && level.type().isInterface();
      if (!isMarker && compiled.contains(level.plan().info().name()) && is(level.type(), type)) {
        return true;
      }
    }
    return is(own, type)
        || (own.isArray() && type instanceof Class<?> wanted && wanted.isAssignableFrom(own));
  }

  public static boolean does(Object target, Object type) {
    StackPosition top = topOf(target);
    List<LayerType> layers = new ArrayList<>(top.own());
    List<ClassStacks> done = new ArrayList<>();
    for (ClassStacks level : top.stacks().lineage()) {
      done.addAll(level.type() == Object.class ? List.of() : List.of(level));
      Stream.concat(level.loadTime().stream(), level.patches().stream())
          .forEach(layer -> layers.add(layer.type()));
    }
    boolean does = isa(target, type) || done.stream().anyMatch(level -> is(level.type(), type));
    for (LayerType layer : layers) {
      does |= layer.plan().mixin() != null && brings(layer, type);
    }
    return does;
  }

  private static boolean brings(LayerType layer, Object type) {
    boolean brings = false;
    for (Class<?> at = layer.code(); !ApiNames.owns(Types.nameOf(at)); at = at.getSuperclass()) {
      brings |= is(at, type);
    }
    for (String name : layer.plan().interfaces()) {
      for (ClassStacks level :
          ClassStacks.of(requireNonNull(MemberHandles.supertype(layer.code(), name))).lineage()) {
        brings |= is(level.type(), type);
      }
    }
    return brings;
  }

  private static boolean is(Class<?> candidate, Object type) {
    return candidate == type
        || type.equals(candidate.getName())
        || type.equals(candidate.getName().replace('$', '.'))
        || type.equals(Types.simpleName(Types.nameOf(candidate)));
  }

  /** Returns the signatures of the interface's methods that the target lacks. */
  public static List<String> lacking(Object target, Class<?> contract, String operation) {
    if (!contract.isInterface()) {
      throw Problems.error(
          contract.getTypeName() + " is not an interface.",
          operation,
          "Name an interface as the contract.");
    }
    StackPosition top = topOf(target);
    return contract.isAssignableFrom(top.stacks().type())
        ? List.of()
        : InterfaceViews.lacking(top, contract);
  }

  public static void require(Object target, Class<?> contract, String operation) {
    List<String> lacking = lacking(target, contract, operation);
    if (!lacking.isEmpty()) {
      throw Problems.error(
          topOf(target).stacks().type().getName()
              + " does not fulfil "
              + contract.getName()
              + ". It lacks "
              + String.join(", ", lacking)
              + ".",
          operation,
          "Add them to its class, or with a mixin.");
    }
  }

  public static String nameOf(Object object) {
    String known = NAMES.get(object);
    return known != null
        ? known
        : NAMES.putIfAbsent(
            object,
            Types.simpleName(object.getClass().getTypeName().replace('.', '/'))
                + "#"
                + LAST_NUMBER.incrementAndGet());
  }
}

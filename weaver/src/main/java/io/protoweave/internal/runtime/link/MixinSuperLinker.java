package io.protoweave.internal.runtime.link;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.step.CountingSteps;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.objectweb.asm.Type;

/**
 * Links {@code _super} in a mixin. The site takes the layer, and returns the stack beneath it. All
 * layers of a mixin share its code, so the site is an inline cache keyed by layer.
 */
final class MixinSuperLinker {
  private final Class<?> caller;
  private final SiteSpec spec;

  MixinSuperLinker(Class<?> caller, SiteSpec spec) {
    this.caller = caller;
    this.spec = spec;
  }

  static CallSite link(Class<?> caller, SiteSpec spec, MethodType type) {
    return CachingCallSite.constantByLayer(
        type, caller, new MixinSuperLinker(caller, spec)::beneath);
  }

  /** Returns the stack beneath a layer. */
  Object beneath(LayerType layer) {
    MethodSlot slot = slotOf(layer);
    if (layer.isOnObjects()) {
      return calling(beneathOwnLayer(layer, slot));
    }
    StackPosition position = StackPosition.beneath(layer.stacks(), layer.sole().rank());
    // A class's stack ignores the list of layers, so it does not mind being given the layer
    // instead.
    Object step = SuperLinker.step(position, slot, spec, caller);
    return CountingSteps.beneath(
        layer, StackType.of(spec.shape()), step != null ? step : calling(handle(position, slot)));
  }

  /**
   * Returns {@code (layer, self, args)}. What is beneath an object's layer differs between objects.
   */
  private MethodHandle beneathOwnLayer(LayerType layer, MethodSlot slot) {
    // byShape is (layers, self, args), where layers is the part of the object's list beneath this
    // layer.
    MethodHandle byShape =
        ObjectLayers.feeding(
            CachingCallSite.byShape(
                stackType(),
                layer.stacks().type(),
                shape -> handle(StackPosition.top(shape), slot)));
    // (self, layer)layers, and after the swap (layer, self)layers.
    MethodHandle beneath =
        MethodHandles.filterArguments(
            MemberHandles.erase(MemberHandles.own(ObjectLayers.class, "beneath")),
            0,
            ReceiverCalls.ownLayers(layer.stacks()));
    beneath = ArgumentOrder.pick(beneath, beneath.type(), 1, 0);
    // (layers, layer, self, args), and after the fold (layer, self, args).
    return MethodHandles.foldArguments(
        MethodHandles.dropArguments(byShape, 1, Object.class), beneath);
  }

  private MethodHandle handle(StackPosition position, MethodSlot slot) {
    return spec.kind() == SiteKind.TYPED_SUPER
        ? SuperLinker.named(position, slot, stackType(), caller)
        : SuperLinker.unnamed(position, slot, spec, stackType(), caller);
  }

  private static Object calling(MethodHandle stack) {
    return MethodSteps.calling(MemberHandles.erase(stack));
  }

  /**
   * Returns {@code (layers, self, args)}, with the result's real class, against which it is
   * checked.
   */
  private MethodType stackType() {
    return MemberHandles.typeOf(
        Types.descriptor(Type.getReturnType(spec.shape()), StackType.of(spec.shape()).inputs()),
        caller.getClassLoader());
  }

  private MethodSlot slotOf(LayerType layer) {
    if (spec.kind() == SiteKind.TYPED_SUPER) {
      return layer.table().namedBy(spec);
    }
    MethodInfo method =
        MixinSiteLinker.declared(
            MemberHandles.load(spec.member().owner(), caller.getClassLoader()), spec);
    MethodSlot provided = layer.plan().slotOf(method);
    // A method that the class did not take has no slot, but the mixin's other methods can still
    // call it.
    return provided != null
        ? provided
        : MethodSlot.of(
            method,
            Type.getMethodType(method.descriptor()),
            method.has(ApiNames.STATIC),
            layer.plan().pool());
  }
}

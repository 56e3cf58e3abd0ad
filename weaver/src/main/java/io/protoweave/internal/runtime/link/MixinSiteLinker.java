package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import io.protoweave.internal.runtime.mixin.BindingQuestion;
import io.protoweave.internal.runtime.mixin.MixinBinding;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.CalleeHandles;
import io.protoweave.internal.runtime.step.MethodSteps;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.plan.ShadowRules;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Links the call sites in a mixin's code, for its uses of {@code self}, shadows and its own
 * members.
 *
 * <p>One mixin class may be applied many times, and all those layers share its code and so its call
 * sites. Most sites therefore hold an inline cache keyed by layer, whose targets have the type
 * {@code (layer, carrier, self, args)}. The <em>carrier</em> is the mixin instance whose fields the
 * code uses. A twin passes the layer and the target explicitly; any other method passes only {@code
 * this}, and they are read from its {@link MixinBinding}.
 */
final class MixinSiteLinker {
  private static final Operand LAYER = new Operand.Argument(0);
  private static final Operand CARRIER = new Operand.Argument(1);
  private static final Operand SELF = new Operand.Argument(2);

  private final Class<?> caller;
  private final SiteSpec spec;

  private MixinSiteLinker(Class<?> caller, SiteSpec spec) {
    this.caller = caller;
    this.spec = spec;
  }

  static MethodHandle link(Class<?> caller, SiteSpec spec, MethodType type) {
    MixinSiteLinker sites = new MixinSiteLinker(caller, spec);
    return switch (spec.kind()) {
      case SHADOW, LAYER_CALL, HELPER -> sites.byLayer(type);
      case STATIC_SHADOW -> StackHandles.bindNull(sites.staticShadow().link());
      default -> CalleeHandles.of(sites.onInstance(), 1);
    };
  }

  /**
   * Returns the step of a table site, or null if only a call site can do its work.
   *
   * @param layer a load-time layer; null for the kinds of site that are the same for all layers
   */
  static @Nullable Object tableStep(
      Class<?> caller, SiteSpec spec, StackType type, @Nullable LayerType layer) {
    MixinSiteLinker sites = new MixinSiteLinker(caller, spec);
    int first = spec.kind() == SiteKind.STATIC_SHADOW ? 0 : 1;
    int end = type.parameters().size() - (spec.inTwin() ? 2 : 0);
    Operand mixin = new Operand.Argument(0);
    Callee callee;
    if (layer == null) {
      callee = first == 0 ? sites.staticShadow().callee(Operand.NULL) : sites.onInstance();
    } else if (spec.inTwin()) {
      callee =
          sites.callee(layer, new Operand.Constant(layer.sole()), mixin, new Operand.Argument(end));
    } else {
      callee =
          sites.callee(
              layer,
              new Operand.Constant(layer.sole()),
              new Operand.Applied(sites.ask(BindingQuestion.FIELDS), mixin),
              new Operand.Applied(sites.ask(BindingQuestion.TARGET_OR_NULL), mixin));
    }
    // A shadow may have a primitive where the member has its wrapper, which a handle converts.
    StackType used = new StackType(type.result(), type.parameters().subList(first, end));
    return callee != null
            && callee.fitsInAStep()
            && StackType.of(callee.result(), callee.parameters()).name().equals(used.name())
        ? MethodSteps.calling(type, callee, first)
        : null;
  }

  /** Returns the call for a site that takes a mixin's instance, and is the same for all layers. */
  private Callee onInstance() {
    Operand mixin = new Operand.Argument(0);
    if (spec.kind() == SiteKind.FIELD) {
      // The code may be running on an alias, so redirect to the instance that holds the fields.
      Operand holder = new Operand.Applied(ask(BindingQuestion.FIELDS), mixin);
      MemberRef field = spec.member();
      return new Callee(
          owner(),
          owner(),
          spec.opcode(),
          field.name(),
          field.descriptor(),
          List.of(holder),
          List.of());
    }
    BindingQuestion question =
        switch (spec.kind()) {
          case SELF -> BindingQuestion.SELF;
          case MONITOR -> BindingQuestion.MONITOR;
          case TARGET -> BindingQuestion.TARGET_OR_NULL;
          case LAYER -> BindingQuestion.LAYER;
          default -> throw new IllegalArgumentException(spec.kind() + " is no site of a mixin");
        };
    return Callee.of(ask(question), mixin, Operand.NULL);
  }

  private ValueFunction ask(BindingQuestion question) {
    return question.about(MemberHandles.load(ApiNames.MIXIN, caller.getClassLoader()));
  }

  private Class<?> owner() {
    return MemberHandles.load(spec.member().owner(), caller.getClassLoader());
  }

  private ShadowLinker staticShadow() {
    MixinInfo mixin = MixinClass.of(owner()).info();
    ClassStacks target =
        ClassStacks.of(MemberHandles.load(mixin.target(), owner().getClassLoader()));
    return new ShadowLinker(target, target.plan().table(), mixin, spec);
  }

  private ShadowLinker shadow(LayerType layer) {
    return new ShadowLinker(
        layer.stacks(), layer.table(), requireNonNull(layer.plan().mixin()), spec);
  }

  private MethodHandle byLayer(MethodType type) {
    // The site's type is (mixin, args), or (carrier, args, self, layer) in a twin. count is the
    // number of args, and call is (layer, self, args).
    int count = type.parameterCount() - (spec.inTwin() ? 3 : 1);
    MethodType call =
        methodType(type.returnType(), type.parameterList().subList(1, count + 1))
            .insertParameterTypes(0, Object.class, Object.class);

    MethodHandle site =
        CachingCallSite.byLayer(call.insertParameterTypes(1, Object.class), caller, this::link)
            .dynamicInvoker();
    if (spec.inTwin()) {
      // (layer, carrier, self, args) becomes (carrier, args, self, layer).
      return ArgumentOrder.pick(
          site, type, ArgumentOrder.positions(1, count, count + 2, 0, count + 1));
    }
    // (layer, carrier, self, args) becomes (mixin, mixin, mixin, args), and then (mixin, args).
    site =
        MethodHandles.filterArguments(
            site,
            0,
            ask(BindingQuestion.LAYER).takingOne(),
            ask(BindingQuestion.FIELDS).takingOne(),
            ask(BindingQuestion.TARGET_OR_NULL).takingOne());
    return ArgumentOrder.pick(site, type, ArgumentOrder.positions(1, count, 0, 0, 0));
  }

  /** Returns the site's target for one layer, as {@code (layer, carrier, self, args)}. */
  private MethodHandle link(LayerType layer) {
    Callee callee = callee(layer, LAYER, CARRIER, SELF);
    if (callee != null) {
      return CalleeHandles.of(callee, 3);
    }
    // A shadow is (self, args).
    return spec.kind() == SiteKind.SHADOW
        ? MethodHandles.dropArguments(shadow(layer).link(), 0, Object.class, Object.class)
        : addedMethod(layer);
  }

  /**
   * Returns the site's call for one layer, or null if it is more than one instruction. A call of
   * one of the mixin's public methods goes to the top of the target's stack. If the target does not
   * have the method, because it was not taken, the mixin's own method runs.
   */
  private @Nullable Callee callee(LayerType type, Operand layer, Operand carrier, Operand self) {
    if (spec.kind() == SiteKind.SHADOW) {
      return shadow(type).callee(self);
    }
    MethodSlot slot = spec.kind() == SiteKind.LAYER_CALL ? slotIn(type) : null;
    return slot != null
        ? ReceiverCalls.real(type.stacks(), slot, self)
        : onCarrier(type, layer, carrier, self);
  }

  /** Returns the method of {@code owner} that a site names. */
  static MethodInfo declared(Class<?> owner, SiteSpec spec) {
    return requireNonNull(
        Jvm.pools().of(owner.getClassLoader()).get(spec.member().owner()).method(spec.methodKey()));
  }

  private @Nullable MethodSlot slotIn(LayerType layer) {
    MethodInfo method = declared(owner(), spec);
    MethodSlot slot = ShadowRules.method(layer.table(), method);
    return slot != null ? slot : layer.plan().slotOf(method);
  }

  /** Returns a direct call of the mixin's own method, which bypasses the target's stack. */
  private Callee onCarrier(LayerType type, Operand layer, Operand carrier, Operand self) {
    return MixinCalls.onCarrier(
        type, declared(owner(), spec), spec.opcode() != INVOKESPECIAL, carrier, self, layer);
  }

  /**
   * Links a call of a public method that a run-time layer has added. If that layer has been
   * removed, the mixin's own method runs.
   */
  private MethodHandle addedMethod(LayerType layer) {
    MethodSlot added = requireNonNull(slotIn(layer));
    MethodHandle own = CalleeHandles.of(onCarrier(layer, LAYER, CARRIER, SELF), 3);
    MethodType stack =
        own.type().dropParameterTypes(0, 1).appendParameterTypes(Object.class, Object.class);
    int count = own.type().parameterCount() - 3;
    // The method exists only in layers, so the stack depends on the receiver's shape. Each target
    // is (layers, self, args, layer, carrier): the last two are needed only by the fallback to the
    // mixin's own method.
    Function<StackPosition, MethodHandle> linker =
        top -> {
          MethodHandle entry = ReceiverCalls.entry(top, added);
          return entry == null
              ? ArgumentOrder.pick(
                  own, stack, ArgumentOrder.positions(1, count + 1, count + 2, count + 3))
              : MethodHandles.dropArguments(entry, count + 2, Object.class, Object.class);
        };
    MethodHandle call =
        added.isStatic()
            ? StackHandles.bindNull(linker.apply(StackPosition.top(layer.stacks())))
            : ReceiverCalls.byShape(stack, caller, shape -> linker.apply(StackPosition.top(shape)));
    // (self, args, layer, carrier) becomes (layer, carrier, self, args). The padding of the copy is
    // 0, which is the layer's position.
    int[] order = Arrays.copyOf(ArgumentOrder.positions(2, count + 1), count + 3);
    order[count + 2] = 1;
    return ArgumentOrder.pick(call, own.type(), order);
  }
}

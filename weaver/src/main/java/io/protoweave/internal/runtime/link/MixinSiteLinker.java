package io.protoweave.internal.runtime.link;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.mixin.MixinBinding;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.ShadowRules;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.function.Function;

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

  private final Class<?> caller;
  private final SiteSpec spec;
  private final Class<?> owner;

  private MixinSiteLinker(Class<?> caller, SiteSpec spec, Class<?> owner) {
    this.caller = caller;
    this.spec = spec;
    this.owner = owner;
  }

  static MethodHandle link(Class<?> caller, SiteSpec spec, MethodType type) {
    Class<?> base = MemberHandles.load(ApiNames.MIXIN, caller.getClassLoader());
    MixinCalls.Question question =
        switch (spec.kind()) {
          case SELF -> MixinCalls.Question.SELF;
          case MONITOR -> MixinCalls.Question.MONITOR;
          case TARGET -> MixinCalls.Question.TARGET_OR_NULL;
          case LAYER -> MixinCalls.Question.LAYER;
          default -> null;
        };
    if (question != null) {
      return MixinCalls.ask(base, question);
    }
    Class<?> owner = MemberHandles.load(spec.member().owner(), caller.getClassLoader());
    if (spec.kind() == SiteKind.FIELD) {
      MethodHandle access =
          MemberHandles.resolve(
              Jvm.trusted(),
              owner,
              spec.opcode(),
              spec.member().name(),
              spec.member().descriptor());
      // The code may be running on an alias, so redirect to the instance that holds the fields.
      return MethodHandles.filterArguments(
          MemberHandles.erase(access), 0, MixinCalls.ask(base, MixinCalls.Question.FIELDS));
    }
    if (spec.kind() == SiteKind.STATIC_SHADOW) {
      ClassStacks target =
          ClassStacks.of(
              MemberHandles.load(MixinClass.of(owner).info().target(), owner.getClassLoader()));
      return StackHandles.bindNull(
          ShadowLinker.link(target, target.plan().table(), MixinClass.of(owner).info(), spec));
    }
    // The site's type is (mixin, args), or (carrier, args, self, layer) in a twin. count is the
    // number of args, and call is (layer, self, args).
    int count = type.parameterCount() - (spec.inTwin() ? 3 : 1);
    MethodType call =
        methodType(type.returnType(), type.parameterList().subList(1, count + 1))
            .insertParameterTypes(0, Object.class, Object.class);
    MixinSiteLinker sites = new MixinSiteLinker(caller, spec, owner);
    MethodHandle site =
        CachingCallSite.byLayer(call.insertParameterTypes(1, Object.class), caller, sites::link)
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
            MixinCalls.ask(base, MixinCalls.Question.LAYER),
            MixinCalls.ask(base, MixinCalls.Question.FIELDS),
            MixinCalls.ask(base, MixinCalls.Question.TARGET_OR_NULL));
    return ArgumentOrder.pick(site, type, ArgumentOrder.positions(1, count, 0, 0, 0));
  }

  /** Returns the site's target for one layer, as {@code (layer, carrier, self, args)}. */
  private MethodHandle link(LayerType layer) {
    if (spec.kind() == SiteKind.HELPER) {
      return onCarrier(layer);
    }
    if (spec.kind() == SiteKind.LAYER_CALL) {
      return layerCall(layer);
    }
    MethodHandle call =
        StackHandles.ignoreFirst(
            ShadowLinker.link(
                layer.stacks(), layer.table(), requireNonNull(layer.plan().mixin()), spec));
    // (layer, self, args) becomes (layer, carrier, self, args).
    return MethodHandles.dropArguments(call, 1, Object.class);
  }

  /** Returns the method of {@code owner} that a site names. */
  static MethodInfo declared(Class<?> owner, SiteSpec spec) {
    return requireNonNull(
        Jvm.pools().of(owner.getClassLoader()).get(spec.member().owner()).method(spec.methodKey()));
  }

  /** Returns a direct call of the mixin's own method, which bypasses the target's stack. */
  private MethodHandle onCarrier(LayerType layer) {
    MethodHandle call =
        MixinCalls.onCarrier(layer, declared(owner, spec), spec.opcode() != INVOKESPECIAL);
    // (carrier, layer, self, args) becomes (layer, carrier, self, args).
    return ArgumentOrder.pick(
        call, call.type(), ArgumentOrder.positions(2, call.type().parameterCount() - 2, 1, 0));
  }

  /**
   * Links a call of one of the mixin's public methods, which goes to the top of the target's stack.
   * If the target does not have the method, because it was not taken or its layer was removed, the
   * mixin's own method runs.
   */
  private MethodHandle layerCall(LayerType layer) {
    MethodInfo method = declared(owner, spec);
    MethodSlot slot = ShadowRules.method(layer.table(), method);
    slot = slot != null ? slot : layer.plan().slotOf(method);
    if (slot == null) {
      return onCarrier(layer);
    }
    MethodHandle real = ReceiverCalls.real(layer.stacks(), slot);
    if (real != null) {
      // real is (layers, self, args) and ignores layers, so the carrier can take that position.
      return StackHandles.ignoreFirst(real);
    }
    MethodSlot added = slot;
    MethodHandle own = onCarrier(layer);
    MethodType stack =
        own.type().dropParameterTypes(0, 1).appendParameterTypes(Object.class, Object.class);
    int count = method.parameters().size();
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

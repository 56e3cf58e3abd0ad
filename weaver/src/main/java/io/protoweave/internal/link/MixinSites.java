package io.protoweave.internal.link;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.emit.Op;
import io.protoweave.internal.emit.SiteSpec;
import io.protoweave.internal.jvm.Arguments;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.mixin.MixinCalls;
import io.protoweave.internal.mixin.MixinClass;
import io.protoweave.internal.plan.Shadows;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.OwnLayers;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Site;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import java.util.function.Function;
import org.objectweb.asm.Type;

/**
 * Links the call sites in a mixin's code. Most depend on the layer for which the code is running,
 * and are linked for each as {@code (layer, carrier, self, args)}.
 */
final class MixinSites {
  private static final MethodHandle BENEATH =
      Members.erase(Members.own(Jvm.in(OwnLayers.class), "beneath"));

  private final Class<?> caller;
  private final SiteSpec spec;
  private final Class<?> owner;

  /** The type {@code (layer, self, args)}. */
  private final MethodType type;

  private MixinSites(Class<?> caller, SiteSpec spec, Class<?> owner, MethodType type) {
    this.caller = caller;
    this.spec = spec;
    this.owner = owner;
    this.type = type;
  }

  static MethodHandle link(Class<?> caller, SiteSpec spec, MethodType type) {
    Class<?> base = Members.load(Api.MIXIN, caller.getClassLoader());
    if (spec.op() == Op.SELF || spec.op() == Op.MONITOR) {
      return MixinCalls.ask(
          base, spec.op() == Op.SELF ? MixinCalls.Question.SELF : MixinCalls.Question.MONITOR);
    }
    Class<?> owner = Members.load(spec.member().owner(), caller.getClassLoader());
    if (spec.op() == Op.FIELD) {
      MethodHandle access =
          Members.resolve(
              Jvm.trusted(),
              owner,
              spec.opcode(),
              spec.member().name(),
              spec.member().descriptor());
      return MethodHandles.filterArguments(
          Members.erase(access), 0, MixinCalls.ask(base, MixinCalls.Question.FIELDS));
    }
    if (spec.op() == Op.STATIC_SHADOW) {
      ClassStacks target =
          ClassStacks.of(
              Members.load(MixinClass.of(owner).info().target(), owner.getClassLoader()));
      return Handles.bindNull(
          ShadowLinker.link(target, target.plan().table(), MixinClass.of(owner).info(), spec));
    }
    int count = type.parameterCount() - (spec.inTwin() ? 3 : 1);
    MethodType call =
        methodType(type.returnType(), type.parameterList().subList(1, count + 1))
            .insertParameterTypes(0, Object.class, Object.class);
    MixinSites sites = new MixinSites(caller, spec, owner, call);
    MethodHandle site =
        Site.byLayer(call.insertParameterTypes(1, Object.class), caller, sites::link)
            .dynamicInvoker();
    if (spec.inTwin()) {
      return Arguments.pick(site, type, Arguments.positions(1, count, count + 2, 0, count + 1));
    }
    site =
        MethodHandles.filterArguments(
            site,
            0,
            MixinCalls.ask(base, MixinCalls.Question.LAYER),
            MixinCalls.ask(base, MixinCalls.Question.FIELDS),
            MixinCalls.ask(base, MixinCalls.Question.TARGET_OR_NULL));
    return Arguments.pick(site, type, Arguments.positions(1, count, 0, 0, 0));
  }

  private MethodHandle link(LayerType layer) {
    if (spec.op() == Op.HELPER) {
      return onCarrier(layer);
    }
    if (spec.op() == Op.LAYER_CALL) {
      return layerCall(layer);
    }
    MethodHandle call =
        spec.op() == Op.SHADOW
            ? Handles.ignoreFirst(
                ShadowLinker.link(
                    layer.stacks(), layer.table(), requireNonNull(layer.plan().mixin()), spec))
            : superCall(layer);
    return MethodHandles.dropArguments(call, 1, Object.class);
  }

  private MethodInfo declared() {
    return requireNonNull(
        ClassPool.of(owner.getClassLoader()).get(spec.member().owner()).method(spec.methodKey()));
  }

  private MethodHandle onCarrier(LayerType layer) {
    MethodHandle call = MixinCalls.onCarrier(layer, declared(), spec.opcode() != INVOKESPECIAL);
    return Arguments.pick(
        call, call.type(), Arguments.positions(2, call.type().parameterCount() - 2, 1, 0));
  }

  /** The mixin's own method stands in where the target has none: not taken, or taken off. */
  private MethodHandle layerCall(LayerType layer) {
    MethodInfo method = declared();
    Slot slot = Shadows.method(layer.table(), method);
    slot = slot != null ? slot : layer.plan().slotOf(method);
    if (slot == null) {
      return onCarrier(layer);
    }
    MethodHandle real = Receivers.real(layer.stacks(), slot);
    if (real != null) {
      return Handles.ignoreFirst(real);
    }
    Slot added = slot;
    MethodHandle own = onCarrier(layer);
    MethodType stack =
        own.type().dropParameterTypes(0, 1).appendParameterTypes(Object.class, Object.class);
    int count = method.parameters().size();
    // The layer and the carrier travel behind the arguments, for the mixin's own method.
    Function<Position, MethodHandle> linker =
        top -> {
          MethodHandle entry = Receivers.entry(top, added);
          return entry == null
              ? Arguments.pick(own, stack, Arguments.positions(1, count + 1, count + 2, count + 3))
              : MethodHandles.dropArguments(entry, count + 2, Object.class, Object.class);
        };
    MethodHandle call =
        added.isStatic()
            ? Handles.bindNull(linker.apply(Position.top(layer.stacks())))
            : Receivers.byShape(stack, caller, shape -> linker.apply(Position.top(shape)));
    int[] order = Arrays.copyOf(Arguments.positions(2, count + 1), count + 3);
    order[count + 2] = 1;
    return Arguments.pick(call, own.type(), order);
  }

  private MethodHandle superCall(LayerType layer) {
    Slot slot = superSlot(layer);
    Function<Position, MethodHandle> linker =
        position ->
            spec.op() == Op.TYPED_SUPER
                ? SuperLinker.named(position, slot, type, caller)
                : SuperLinker.unnamed(position, slot, spec, type, caller);
    if (!layer.isOnObjects()) {
      return Handles.ignoreFirst(
          Handles.bindNull(linker.apply(Position.beneath(layer.stacks(), layer.sole().rank()))));
    }
    MethodHandle byShape =
        OwnLayers.feeding(
            Site.byShape(type, layer.stacks().type(), shape -> linker.apply(Position.top(shape))));
    MethodHandle beneath =
        MethodHandles.filterArguments(BENEATH, 0, Receivers.ownLayers(layer.stacks()));
    beneath = Arguments.pick(beneath, beneath.type(), 1, 0);
    return MethodHandles.foldArguments(
        MethodHandles.dropArguments(byShape, 1, Object.class), beneath);
  }

  private Slot superSlot(LayerType layer) {
    if (spec.op() == Op.TYPED_SUPER) {
      return spec.slotIn(layer.table());
    }
    MethodInfo method = declared();
    Slot provided = layer.plan().slotOf(method);
    // A method that the class did not take can still be called by the mixin's others.
    return provided != null
        ? provided
        : Slot.of(
            method,
            Type.getMethodType(method.descriptor()),
            method.has(Api.STATIC),
            layer.plan().pool());
  }
}

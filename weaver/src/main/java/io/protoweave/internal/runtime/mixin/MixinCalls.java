package io.protoweave.internal.runtime.mixin;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Handles that run a mixin's methods. All references in their types are erased. The
 * <em>carrier</em> is the instance that a twin runs on: the target's own if the mixin has fields,
 * else the shared one.
 */
public final class MixinCalls {
  private static final MethodHandle INSTANCE =
      MemberHandles.erase(MemberHandles.own(MixinCalls.class, "instance"));
  private static final MethodHandle OF_OBJECT_LAYER =
      MemberHandles.erase(MemberHandles.own(MixinCalls.class, "ofObjectLayer"));

  private MixinCalls() {}

  /** Returns {@code (layer, self, args)}: a call of the method, or of its override in the mixin. */
  public static MethodHandle entry(LayerType type, MethodInfo declared) {
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = mixin.callee(declared);
    if (method.is(ACC_STATIC)) {
      return MethodHandles.dropArguments(
          MemberHandles.exact(mixin.declarer(method.owner()), method),
          0,
          Object.class,
          Object.class);
    }
    boolean needsInstance = mixin.hasState() || !mixin.hasTwin(method);
    MethodHandle carrier =
        needsInstance
            ? instanceFinder(type, method)
            : MethodHandles.constant(Object.class, mixin.shared());
    return MethodHandles.foldArguments(run(mixin, method), carrier);
  }

  /**
   * Returns {@code (layers, self, args)} for the lowest layer of an object, in which the layer is a
   * constant; or null if the method may need to know which one it is.
   *
   * @param instance gives the layer's instance from the first argument
   */
  public static @Nullable MethodHandle entryOfLowest(
      LayerType type, MethodInfo declared, MethodHandle instance) {
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = mixin.callee(declared);
    if (method.is(ACC_STATIC) || !(mixin.hasState() || mixin.isAllTwins())) {
      return null;
    }
    MethodHandle call =
        MethodHandles.insertArguments(run(mixin, method), 1, type.asLowest().sole());
    return mixin.hasState()
        ? MethodHandles.filterArguments(call, 0, instance)
        : MethodHandles.dropArguments(call.bindTo(mixin.shared()), 0, Object.class);
  }

  /** Returns {@code (carrier, layer, self, args)}: a call from a twin to another method. */
  public static MethodHandle onCarrier(LayerType type, MethodInfo declared, boolean virtual) {
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = virtual ? mixin.callee(declared) : declared;
    MethodHandle run = run(mixin, method);
    return mixin.hasState() || mixin.hasTwin(method)
        ? run
        : MethodHandles.dropArguments(MethodHandles.foldArguments(run, INSTANCE), 0, Object.class);
  }

  /** Returns {@code (mixin)R}: a method of {@link MixinBinding}, on that of an instance. */
  public static MethodHandle ask(Class<?> mixin, Question question) {
    return MemberHandles.erase(
        MethodHandles.filterReturnValue(MixinBinding.reader(mixin), question.method()));
  }

  /** What code that runs on an instance asks of it. */
  public enum Question {
    LAYER,
    FIELDS,
    TARGET_OR_NULL,
    SELF,
    MONITOR;

    private MethodHandle method() {
      return switch (this) {
        case LAYER -> MemberHandles.own(MixinBinding.class, "layer");
        case FIELDS -> MemberHandles.own(MixinBinding.class, "fields");
        case TARGET_OR_NULL -> MemberHandles.own(MixinBinding.class, "target");
        case SELF -> MemberHandles.own(MixinBinding.class, "self");
        case MONITOR -> MemberHandles.own(MixinBinding.class, "monitor");
      };
    }
  }

  /** Makes the instance of an object's own layer. */
  public static void construct(Layer layer, Object target) {
    MixinBinding.construct(layer, target, layer::setInstance);
  }

  private static MethodHandle run(MixinClass mixin, MethodInfo method) {
    Class<?> declarer = mixin.declarer(method.owner());
    int count = method.parameters().size();
    if (!mixin.hasTwin(method)) {
      MethodHandle receiver = MemberHandles.own(MixinBinding.class, "receiver");
      receiver =
          MemberHandles.erase(
              MethodHandles.filterArguments(
                  receiver, 0, MixinBinding.reader(mixin.declarer(ApiNames.MIXIN))));
      MethodHandle body =
          MethodHandles.collectArguments(MemberHandles.exact(declarer, method), 0, receiver);
      return MethodHandles.dropArguments(body, 1, Object.class);
    }
    MethodHandle twin =
        MemberHandles.method(
            declarer,
            INVOKESPECIAL,
            method.name(),
            SyntheticNames.twinDescriptor(method.descriptor()));
    twin = MethodHandles.insertArguments(twin, count + 3, (Object) null);
    // (carrier, args, self, layer), from (carrier, layer, self, args)
    int[] order = Arrays.copyOf(ArgumentOrder.positions(3, count, 0), count + 3);
    order[count + 1] = 2;
    order[count + 2] = 1;
    MethodType type =
        twin.type()
            .dropParameterTypes(count + 1, count + 3)
            .insertParameterTypes(1, Object.class, Object.class);
    return ArgumentOrder.pick(twin, type, order);
  }

  /** Returns {@code (layer, self)Object}. */
  private static MethodHandle instanceFinder(LayerType type, MethodInfo method) {
    if (type.isOnObjects()) {
      return OF_OBJECT_LAYER;
    }
    if (method.has(ApiNames.STATIC)) {
      return INSTANCE;
    }
    return MethodHandles.dropArguments(
        StateStorage.stateReader(type.stacks().type(), MixinStateKey.of(type)), 0, Object.class);
  }

  static Object ofObjectLayer(Layer layer) {
    return requireNonNull(layer.instance());
  }

  static Object instance(Layer layer, @Nullable Object self) {
    if (layer.type().isOnObjects()) {
      return ofObjectLayer(layer);
    }
    if (self != null) {
      return StateArray.state(StateStorage.slotsOf(self), self, MixinStateKey.of(layer.type()));
    }
    // The state of static methods belongs to the layer.
    Object known = layer.instance();
    if (known != null) {
      return known;
    }
    // As for an object's state, the target's lock comes first where the constructor may need it.
    LayerType type = layer.type();
    synchronized (
        requireNonNull(type.plan().mixin()).constructorUsesTarget()
            ? type.stacks().type()
            : layer) {
      return layer.staticInstance(early -> MixinBinding.construct(layer, null, early));
    }
  }
}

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
 * Builds handles that run a mixin's methods, with all references erased. The <em>carrier</em> is
 * the instance that a twin runs on: the target's own instance if the mixin has fields, and
 * otherwise one shared instance.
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
   * Returns {@code (layers, self, args)} for an object's lowest layer, with the layer bound as a
   * constant. Returns null if the method may need the real layer object.
   *
   * @param instance reads the layer's mixin instance from {@code layers}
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

  /**
   * Returns {@code (carrier, layer, self, args)}: a direct call from the mixin's code to one of its
   * own methods, which bypasses the target's stack.
   */
  public static MethodHandle onCarrier(LayerType type, MethodInfo declared, boolean virtual) {
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = virtual ? mixin.callee(declared) : declared;
    MethodHandle run = run(mixin, method);
    return mixin.hasState() || mixin.hasTwin(method)
        ? run
        : MethodHandles.dropArguments(MethodHandles.foldArguments(run, INSTANCE), 0, Object.class);
  }

  /** Returns a {@code (mixin)R} that reads one property from an instance's {@link MixinBinding}. */
  public static MethodHandle ask(Class<?> mixin, Question question) {
    return MemberHandles.erase(
        MethodHandles.filterReturnValue(MixinBinding.reader(mixin), question.method()));
  }

  /** The properties of a {@link MixinBinding} that rewritten mixin code reads. */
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

  /** Returns {@code (carrier, layer, self, args)}, which calls the method's twin if it has one. */
  private static MethodHandle run(MixinClass mixin, MethodInfo method) {
    Class<?> declarer = mixin.declarer(method.owner());
    int count = method.parameters().size();
    if (!mixin.hasTwin(method)) {
      MethodHandle receiver = MemberHandles.own(MixinBinding.class, "receiver");
      receiver =
          MemberHandles.erase(
              MethodHandles.filterArguments(
                  receiver, 0, MixinBinding.reader(mixin.declarer(ApiNames.MIXIN))));
      // (this, args) becomes (carrier, self, args), where the binding picks the instance for this.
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
    // With its marker argument bound, the twin is (carrier, args, self, layer). Reorder that to
    // (carrier, layer, self, args).
    int[] order = Arrays.copyOf(ArgumentOrder.positions(3, count, 0), count + 3);
    order[count + 1] = 2;
    order[count + 2] = 1;
    MethodType type =
        twin.type()
            .dropParameterTypes(count + 1, count + 3)
            .insertParameterTypes(1, Object.class, Object.class);
    return ArgumentOrder.pick(twin, type, order);
  }

  /**
   * Returns a {@code (layer, self)Object} that finds or creates the mixin instance. For an object's
   * layer, the instance already exists, and the handle takes only the layer.
   */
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
      return StateArray.state(
          StateStorage.stateArrayOf(self), self, MixinStateKey.of(layer.type()));
    }
    // The state of static methods belongs to the layer.
    Object known = layer.instance();
    if (known != null) {
      return known;
    }
    // If the constructor may call the target, take the target class's lock first to keep the lock
    // order consistent, as for an object's state.
    LayerType type = layer.type();
    synchronized (
        requireNonNull(type.plan().mixin()).constructorUsesTarget()
            ? type.stacks().type()
            : layer) {
      return layer.staticInstance(early -> MixinBinding.construct(layer, null, early));
    }
  }
}

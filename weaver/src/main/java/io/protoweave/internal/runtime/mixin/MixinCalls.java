package io.protoweave.internal.runtime.mixin;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.CalleeHandles;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Describes the calls of a mixin's methods. The <em>carrier</em> is the instance that a twin runs
 * on: the target's own instance if the mixin has fields, and otherwise one shared instance.
 */
public final class MixinCalls {
  private static final ValueFunction INSTANCE = new InstanceOfLayer();

  private MixinCalls() {}

  /** Returns {@code (layer, self, args)}: a call of the method, or of its override in the mixin. */
  public static MethodHandle entry(LayerType type, MethodInfo declared) {
    return CalleeHandles.of(
        exactly(type, declared, new Operand.Argument(0), new Operand.Argument(1)), 2);
  }

  /**
   * Returns a call of the method or of its override in the mixin, for a layer that is given. An
   * {@code @Init} or {@code @Created} method runs itself, and never a method that overrides it.
   */
  public static Callee exactly(LayerType type, MethodInfo declared, Operand layer, Operand self) {
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = mixin.callee(declared);
    Operand carrier = needsInstance(mixin, method) ? instanceOf(type, method, layer, self) : null;
    return withoutOverrides(mixin, method, call(mixin, method, carrier, self, layer));
  }

  /** Returns how a step of a stack calls the method, or its override in the mixin. */
  public static Callee callee(StackStep.Source source, MethodInfo declared) {
    LayerType type = source.type();
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = mixin.callee(declared);
    Operand layer = layerIn(source, mixin);
    Operand carrier = null;
    if (needsInstance(mixin, method)) {
      carrier =
          type.isOnObjects()
              ? new Operand.Computed(
                  MethodHandles.dropArguments(
                      ObjectLayers.instanceAt(source.depth()), 1, Object.class))
              : instanceOf(type, method, layer, Operand.Input.SELF);
    }
    return call(mixin, method, carrier, Operand.Input.SELF, layer);
  }

  /**
   * Returns a direct call from the mixin's code to one of its own methods, which bypasses the
   * target's stack.
   *
   * @param carrier the carrier of the calling code
   */
  public static Callee onCarrier(
      LayerType type,
      MethodInfo declared,
      boolean virtual,
      Operand carrier,
      Operand self,
      Operand layer) {
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = virtual ? mixin.callee(declared) : declared;
    Operand instance =
        mixin.hasState() || mixin.hasTwin(method)
            ? carrier
            : new Operand.Applied(INSTANCE, layer, self);
    return withoutOverrides(mixin, method, call(mixin, method, instance, self, layer));
  }

  private static boolean needsInstance(MixinClass mixin, MethodInfo method) {
    return !method.is(ACC_STATIC) && (mixin.hasState() || !mixin.hasTwin(method));
  }

  /**
   * Returns a call of the method's twin if it has one, and otherwise of the method. A null carrier
   * stands for the shared instance.
   */
  private static Callee call(
      MixinClass mixin, MethodInfo method, @Nullable Operand carrier, Operand self, Operand layer) {
    Class<?> declarer = mixin.declarer(method.owner());
    if (method.is(ACC_STATIC)) {
      return Callee.of(declarer, method, Operand.NULL);
    }
    if (!mixin.hasTwin(method)) {
      ValueFunction receiver = BindingQuestion.RECEIVER.about(mixin.declarer(ApiNames.MIXIN));
      return Callee.of(
          declarer, method, new Operand.Applied(receiver, requireNonNull(carrier), self));
    }
    return Callee.of(
            declarer, method, carrier != null ? carrier : new Operand.Constant(mixin.shared()))
        .overload(SyntheticNames.twinDescriptor(method.descriptor()), self, layer, Operand.NULL);
  }

  /** A twin is private, so only a call of the method itself could reach an override. */
  private static Callee withoutOverrides(MixinClass mixin, MethodInfo method, Callee call) {
    return !method.is(ACC_STATIC) && !mixin.hasTwin(method) && mixin.overrides(method)
        ? call.skippingOverrides()
        : call;
  }

  /**
   * An object's lowest layer is passed as a constant too, unless the method may need the real layer
   * to find an instance, or the object may borrow a layer beneath it.
   */
  private static Operand layerIn(StackStep.Source source, MixinClass mixin) {
    LayerType type = source.type();
    if (!type.isOnObjects()) {
      return new Operand.Constant(type.sole());
    }
    return source.isLowest()
            && !type.stacks().borrowsLayers()
            && (mixin.hasState() || mixin.isAllTwins())
        ? new Operand.Constant(type.asLowest().sole())
        : new Operand.Computed(
            MethodHandles.dropArguments(ObjectLayers.layerAt(source.depth()), 1, Object.class));
  }

  /** Returns the mixin instance for a target, which is created if need be. */
  private static Operand instanceOf(
      LayerType type, MethodInfo method, Operand layer, Operand self) {
    return type.isOnObjects() || method.has(ApiNames.STATIC)
        ? new Operand.Applied(INSTANCE, layer, self)
        : new Operand.Applied(
            StateStorage.stateReader(type.stacks().type(), MixinStateKey.of(type)), self);
  }

  /** Makes the instance of an object's own layer. */
  public static void construct(Layer layer, Object target) {
    MixinBinding.construct(layer, target, layer::setInstance);
  }

  /** Finds or creates the instance of a layer for a target, which is null in a static method. */
  private record InstanceOfLayer() implements ValueFunction {
    @Override
    public Object apply(@Nullable Object given, @Nullable Object self) {
      Layer layer = (Layer) requireNonNull(given);
      if (layer.type().isOnObjects()) {
        return requireNonNull(layer.instance());
      }
      if (self != null) {
        return StateArray.state(
            StateStorage.stateArrayOf(self), self, MixinStateKey.of(layer.type()));
      }
      // The state of static methods belongs to the layer.
      Object known = layer.instance();
      return known != null ? known : forStaticMethods(layer);
    }
  }

  private static Object forStaticMethods(Layer layer) {
    // If the constructor may call the target, take the target class's lock first to keep the lock
    // order consistent, as for an object's state.
    LayerType type = layer.type();
    synchronized (
        requireNonNull(type.plan().mixin()).constructorUsesTarget()
            ? type.stacks().type()
            : layer) {
      synchronized (layer) {
        Object known = layer.instance() != null ? layer.instance() : layer.unfinished();
        return known != null ? known : constructForStaticMethods(layer);
      }
    }
  }

  /** Calls from the constructor find the unfinished instance in the layer. */
  private static Object constructForStaticMethods(Layer layer) {
    try {
      Object instance =
          MixinBinding.construct(
              layer,
              null,
              new Consumer<>() {
                @Override
                public void accept(Object early) {
                  layer.setUnfinished(early);
                }
              });
      layer.setInstance(instance);
      return instance;
    } finally {
      layer.setUnfinished(null);
    }
  }
}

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
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Builds the calls of a mixin's methods: for the steps of a stack, and as handles with all
 * references erased. The <em>carrier</em> is the instance that a twin runs on: the target's own
 * instance if the mixin has fields, and otherwise one shared instance.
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

  /** Returns how a step calls the method, or its override in the mixin. */
  public static Callee callee(StackStep.Source source, MethodInfo declared) {
    LayerType type = source.type();
    MixinClass mixin = MixinClass.of(type.code());
    MethodInfo method = mixin.callee(declared);
    Class<?> declarer = mixin.declarer(method.owner());
    if (method.is(ACC_STATIC)) {
      return Callee.of(declarer, method, Operand.NULL);
    }
    if (!mixin.hasTwin(method)) {
      // (carrier, layers, self), and after the fold (layers, self).
      MethodHandle receiver = MethodHandles.dropArguments(receiver(mixin), 1, Object.class);
      return Callee.of(
          declarer,
          method,
          new Operand.Computed(MethodHandles.foldArguments(receiver, instanceIn(source, method))));
    }
    Operand carrier =
        mixin.hasState()
            ? new Operand.Computed(instanceIn(source, method))
            : new Operand.Constant(mixin.shared());
    return Callee.of(declarer, method, carrier)
        .overload(
            SyntheticNames.twinDescriptor(method.descriptor()),
            Operand.Input.SELF,
            layerIn(source, mixin),
            Operand.NULL);
  }

  /** Returns a {@code (layers, self)Object} that finds or creates the mixin instance. */
  private static MethodHandle instanceIn(StackStep.Source source, MethodInfo method) {
    LayerType type = source.type();
    return type.isOnObjects()
        ? MethodHandles.dropArguments(ObjectLayers.instanceAt(source.depth()), 1, Object.class)
        : MethodHandles.dropArguments(
            instanceFinder(type, method).bindTo(type.sole()), 0, Object.class);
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

  /** Returns a {@code (carrier, self)Object} that gives the instance to use as {@code this}. */
  private static MethodHandle receiver(MixinClass mixin) {
    return MemberHandles.erase(
        MethodHandles.filterArguments(
            MemberHandles.own(MixinBinding.class, "receiver"),
            0,
            MixinBinding.reader(mixin.declarer(ApiNames.MIXIN))));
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

      // (this, args) becomes (carrier, self, args), where the binding picks the instance for this.
      MethodHandle body =
          MethodHandles.collectArguments(MemberHandles.exact(declarer, method), 0, receiver(mixin));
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

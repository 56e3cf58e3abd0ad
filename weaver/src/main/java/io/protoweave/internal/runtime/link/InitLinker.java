package io.protoweave.internal.runtime.link;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueFunction;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.FixedCallSite;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.CountingSteps;
import io.protoweave.internal.runtime.step.InitSteps;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.runtime.step.StackTypes;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.CallbackRules;
import io.protoweave.internal.transform.plan.ConstructorArguments;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Runs {@code @Init} and {@code @Created} methods. */
public final class InitLinker {
  private InitLinker() {}

  /**
   * Links the site at the end of a constructor, {@code (chained, self, chained call,
   * arguments)void}. It runs the {@code @Init} methods of the class's layers, lowest first. If
   * {@code chained} is true, another constructor called this one, and the site only records the
   * arguments for it.
   */
  static CallSite site(ClassStacks stacks, SiteSpec spec, MethodType type) {
    return FixedCallSite.on(
        stacks,
        type,
        () ->
            MethodHandles.insertArguments(
                StackTypes.asHandle(typeOf(spec), step(stacks, spec, null)), 0, null, null));
  }

  /**
   * Returns the first of the steps that do the work of that site.
   *
   * @param receiver the class of all the objects that the step will get, or null if that is unknown
   */
  static Object step(ClassStacks stacks, SiteSpec spec, @Nullable ClassStacks receiver) {
    StackType type = typeOf(spec);
    List<Type> given = List.of(Type.getArgumentTypes(spec.member().descriptor()));
    ClassPool pool = stacks.plan().table().pool();
    MethodHandle last = Jvm.extension().afterConstructor(stacks.type(), stacks.plan());
    Object next =
        last == null
            ? null
            : InitSteps.calling(
                type,
                new InitSteps.InitCall(
                    Callee.of(Object.class, MemberHandles.erase(last), InitSteps.SELF),
                    stacks.type(),
                    ""),
                null);
    boolean takesArguments = false;
    // Each step runs before those built so far, which is why the loops go backwards.
    for (Layer layer : topFirst(stacks)) {
      List<MethodInfo> inits = layer.type().plan().inits();
      for (int i = inits.size() - 1; i >= 0; i--) {
        MethodInfo init = inits.get(i);
        InitSteps.InitCall call =
            new InitSteps.InitCall(
                CountingSteps.counted(layer.type(), callee(layer.type(), init, receiver)),
                layer.type().code(),
                "a constructor's argument, for " + init.place());
        next =
            new ConstructorArguments(0, given).fit(pool, init)
                ? InitSteps.calling(type, call, next)
                : InitSteps.callingFromChain(type, call, finder(stacks, init), next);
        takesArguments |= !init.parameters().isEmpty();
      }
    }
    return InitSteps.unlessChained(
        type, takesArguments ? new ConstructorChain.Recorder(given) : null, next);
  }

  private static StackType typeOf(SiteSpec spec) {
    List<Type> parameters = new ArrayList<>(List.of(Type.BOOLEAN_TYPE, Types.OBJECT, Types.OBJECT));
    parameters.addAll(List.of(Type.getArgumentTypes(spec.member().descriptor())));
    return StackType.of(Type.VOID_TYPE, parameters);
  }

  private static List<Layer> topFirst(ClassStacks stacks) {
    List<Layer> layers = new ArrayList<>(stacks.patches());
    layers.addAll(stacks.loadTime());
    return layers;
  }

  /**
   * Returns the function that finds a {@code this(..)} whose arguments fit an {@code @Init} method.
   */
  private static ValueFunction finder(ClassStacks stacks, MethodInfo init) {
    ClassPool pool = stacks.plan().table().pool();
    Set<List<Type>> fitting = new HashSet<>();
    for (ConstructorArguments each : ConstructorArguments.ofEach(pool, stacks.plan().info())) {
      if (each.fit(pool, init)) {
        fitting.add(each.types());
      }
    }
    return new ConstructorChain.Finder(fitting);
  }

  /**
   * Returns a call of exactly this method, through a handle if an ordinary call might run another.
   */
  private static Callee callee(LayerType layer, MethodInfo init, @Nullable ClassStacks receiver) {
    Callee plain = null;
    if (layer.plan().mixin() != null) {
      plain = MixinCalls.exactly(layer, init, new Operand.Constant(layer.sole()), InitSteps.SELF);
    } else if (init.is(ACC_STATIC | ACC_PRIVATE)
        || (receiver != null && runsIn(receiver, layer, init))) {
      plain = Callee.of(layer.code(), init, InitSteps.SELF);
    }
    return plain != null && plain.fitsInAStep()
        ? plain
        : Callee.of(Object.class, onClass(layer, init), InitSteps.SELF);
  }

  /** Whether an ordinary call on an object of a class runs this very method of a layer. */
  private static boolean runsIn(ClassStacks receiver, LayerType layer, MethodInfo method) {
    MethodSlot slot = receiver.plan().table().containing(method);
    HookLocation location = slot == null ? null : HookLocation.of(receiver, slot);
    return location != null
        && location.owner().type() == layer.code()
        && location.method().isSame(method);
  }

  /** Returns {@code (self, its parameters)void} for a method of a class's layer. */
  private static MethodHandle onClass(LayerType layer, MethodInfo method) {
    MethodHandle code;
    if (layer.plan().mixin() != null) {
      code = MixinCalls.entry(layer, method).bindTo(layer.sole());
    } else {
      // A subclass's method of the same name must not run in place of its ancestor's.
      code = MemberHandles.exact(layer.code(), method);
      code = method.is(ACC_STATIC) ? StackHandles.ignoreFirst(code) : code;
    }
    return code.asType(code.type().changeReturnType(void.class));
  }

  /** Runs the {@code @Init} methods of an object's own layer. */
  public static void run(Layer layer, Object target) {
    for (MethodInfo init : layer.type().plan().inits()) {
      runOnObject(layer, init, target);
    }
  }

  /**
   * Runs an object's {@code @Created} methods: ancestors first, and those of its own layers last.
   */
  public static void runCreated(Object object, boolean hasOwnLayers) {
    ClassStacks stacks = ClassStacks.of(object.getClass());
    for (MethodHandle callback :
        stacks.memo(ApiNames.CREATED, MethodHandle[].class, () -> createdCallbacks(stacks))) {
      HandleCalls.call(callback, object);
    }
    List<Layer> own =
        hasOwnLayers
            ? ObjectLayers.in(StateStorage.stateArrayOf(object), stacks).layers()
            : List.of();
    for (int i = own.size() - 1; i >= 0; i--) {
      for (MethodInfo callback : CallbackRules.created(own.get(i).type().plan())) {
        runOnObject(own.get(i), callback, object);
      }
    }
  }

  private static MethodHandle[] createdCallbacks(ClassStacks stacks) {
    List<Layer> layers = new ArrayList<>();
    for (ClassStacks each : stacks.lineage()) {
      // A marker's own methods are a load-time layer of the class that first implements it.
      layers.addAll(each.type().isInterface() ? each.patches() : topFirst(each));
    }
    Collections.reverse(layers);
    List<MethodHandle> callbacks = new ArrayList<>();
    for (Layer layer : layers) {
      for (MethodInfo callback : CallbackRules.created(layer.type().plan())) {
        callbacks.add(onClass(layer.type(), callback));
      }
    }
    return callbacks.toArray(new MethodHandle[0]);
  }

  private static void runOnObject(Layer layer, MethodInfo method, Object target) {
    LayerType type = layer.type();
    HandleCalls.call(
        type.memo(
            method.owner() + method.key(),
            MethodHandle.class,
            () -> MixinCalls.entry(type, method)),
        layer,
        target);
  }
}

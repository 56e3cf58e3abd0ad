package io.protoweave.internal.runtime.link;

import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.ArgumentOrder;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.ValueConversions;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.stack.CachingCallSite;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.ObjectLayers;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.transform.plan.CallbackRules;
import io.protoweave.internal.transform.plan.ConstructorArguments;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Runs {@code @Init} and {@code @Created} methods. */
public final class InitLinker {
  private static final MethodHandle RUN_IF_CHAIN_FITS =
      MemberHandles.own(InitLinker.class, "runIfChainFits");

  /** The position of a constructor's first argument in {@code (self, chained call, arguments)}. */
  private static final int FIRST_ARGUMENT = 2;

  private InitLinker() {}

  /**
   * Links the site at the end of a constructor, {@code (chained, self, chained call,
   * arguments)void}. It runs the {@code @Init} methods of the class's layers, lowest first. If
   * {@code chained} is true, another constructor called this one, and the site only records the
   * arguments for it.
   */
  static CallSite site(ClassStacks stacks, SiteSpec spec, MethodType type) {
    List<Type> given = List.of(Type.getArgumentTypes(spec.member().descriptor()));
    MethodType run = type.dropParameterTypes(0, 1);
    return CachingCallSite.on(
        stacks,
        type,
        () -> {
          MethodHandle last = Jvm.extension().afterConstructor(stacks.type(), stacks.plan());
          MethodHandle all =
              last == null ? MethodHandles.empty(run) : ArgumentOrder.pick(last, run, 0);
          boolean takesArguments = false;
          for (Layer layer : topFirst(stacks)) {
            List<MethodInfo> inits = layer.type().plan().inits();
            for (int i = inits.size() - 1; i >= 0; i--) {
              // Each fold runs before those built so far, which is why the loops go backwards.
              all = MethodHandles.foldArguments(all, link(layer.type(), inits.get(i), given, run));
              takesArguments |= !inits.get(i).parameters().isEmpty();
            }
          }
          MethodHandle whenChained =
              takesArguments
                  ? MethodHandles.dropArguments(
                          ConstructorChain.LEAVE
                              .bindTo(given)
                              .asCollector(Object[].class, given.size()),
                          0,
                          Object.class)
                      .asType(run)
                  : MethodHandles.empty(run);
          return MethodHandles.guardWithTest(
              MethodHandles.identity(boolean.class),
              MethodHandles.dropArguments(whenChained, 0, boolean.class),
              MethodHandles.dropArguments(all, 0, boolean.class));
        });
  }

  private static List<Layer> topFirst(ClassStacks stacks) {
    List<Layer> layers = new ArrayList<>(stacks.patches());
    layers.addAll(stacks.loadTime());
    return layers;
  }

  /**
   * Returns a handle of type {@code run} that calls one {@code @Init} method. It passes this
   * constructor's arguments if they fit, and otherwise those of a {@code this(..)} call that fit.
   */
  private static MethodHandle link(
      LayerType layer, MethodInfo init, List<Type> given, MethodType run) {
    MethodHandle code = onClass(layer, init);
    int count = init.parameters().size();
    ClassPool pool = layer.stacks().plan().table().pool();
    if (new ConstructorArguments(0, given).fit(pool, init)) {
      for (int i = 0; i < count; i++) {
        code =
            run.parameterType(FIRST_ARGUMENT + i).isPrimitive()
                ? code
                : unboxing(code, i, layer, init);
      }
      return ArgumentOrder.pick(code, run, ArgumentOrder.positions(FIRST_ARGUMENT, count, 0));
    }
    Set<List<Type>> fitting = new HashSet<>();
    for (ConstructorArguments each :
        ConstructorArguments.ofEach(pool, layer.stacks().plan().info())) {
      if (each.fit(pool, init)) {
        fitting.add(each.types());
      }
    }
    for (int i = 0; i < count; i++) {
      code = unboxing(code, i, layer, init);
    }
    MethodHandle spread = code.asSpreader(Object[].class, count);
    return ArgumentOrder.pick(
        MethodHandles.insertArguments(RUN_IF_CHAIN_FITS, 0, fitting, spread, count), run, 0, 1);
  }

  /**
   * Lets a primitive parameter accept a boxed value. A null throws an error that names the method.
   */
  private static MethodHandle unboxing(
      MethodHandle code, int index, LayerType layer, MethodInfo init) {
    String source = "a constructor's argument, for " + init.place();
    return ValueConversions.takingObject(code, 1 + index, layer.code(), source);
  }

  /** Runs a method with the arguments of the first {@code this(..)} that it fits, if any does. */
  static void runIfChainFits(
      Set<List<Type>> fitting,
      MethodHandle code,
      int count,
      Object self,
      ConstructorChain.@Nullable Call first) {
    ConstructorChain.Call call = first;
    while (call != null && !fitting.contains(call.types)) {
      call = call.next;
    }
    if (call != null) {
      HandleCalls.call(code, self, Arrays.copyOf(call.arguments, count));
    }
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
        stacks.memo(
            ApiNames.CREATED, MethodHandle[].class, () -> createdCallbacks(stacks), any -> true)) {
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
            () -> MixinCalls.entry(type, method),
            any -> true),
        layer,
        target);
  }
}

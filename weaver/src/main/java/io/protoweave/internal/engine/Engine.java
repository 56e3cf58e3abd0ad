package io.protoweave.internal.engine;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.emit.BridgeClass;
import io.protoweave.internal.emit.Plumbing;
import io.protoweave.internal.field.Deriver;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.link.Linker;
import io.protoweave.internal.link.Sender;
import io.protoweave.internal.link.Views;
import io.protoweave.internal.mixin.Binding;
import io.protoweave.internal.mixin.MixinClass;
import io.protoweave.internal.patch.ClassPatch;
import io.protoweave.internal.patch.Ingredient;
import io.protoweave.internal.patch.MissedClasses;
import io.protoweave.internal.patch.ObjectPatch;
import io.protoweave.internal.plan.Contributions;
import io.protoweave.internal.plan.HookRules;
import io.protoweave.internal.plugin.Plugins;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.state.PlainState;
import io.protoweave.internal.state.Slots;
import io.protoweave.internal.state.Store;
import io.protoweave.internal.util.Privileged;
import io.protoweave.internal.util.Unchecked;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.security.PrivilegedAction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers the operations that arrive through the bridge class, and checks their arguments. */
public final class Engine implements BiFunction<String, Object, @Nullable Object> {
  /** The operations that give their caller nothing but what its own class was compiled to do. */
  private static final Set<String> OF_WOVEN_CODE =
      Set.of("link", "handle", "bind", "_state", "sender", "deriver", "serialVersion");

  private final Consumer<String> restart;

  private Engine(Consumer<String> restart) {
    this.restart = restart;
  }

  /** Whether an agent, from this jar or another, has started in this JVM. */
  public static boolean isRunning() {
    return bridge() != null;
  }

  /**
   * Makes the agent reachable, once {@link Jvm} is installed. The caller then passes classes
   * through the weaver.
   *
   * @param restart takes the options of each later start
   */
  public static void start(Consumer<String> restart) throws ReflectiveOperationException {
    Contributions.install(new Plugins());
    Class<?> bridge = Jvm.in(Object.class).defineClass(BridgeClass.bytes());
    try {
      Jvm.trusted()
          .findStaticSetter(bridge, BridgeClass.ENGINE_FIELD, BiFunction.class)
          .invoke(new Engine(restart));
      MissedClasses missed = new MissedClasses();
      // This loads what it needs to pass over the agent's own classes, before it hears of any.
      missed.accept(Object.class);
      Jvm.trusted().findStaticSetter(bridge, BridgeClass.DEFINED, Consumer.class).invoke(missed);
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
  }

  /** Hands options to the running agent, whose classes may be those of another loader. */
  @SuppressWarnings({"unchecked", "ReturnValueIgnored"})
  public static void restart(String options) throws ReflectiveOperationException {
    Object engine = requireNonNull(bridge()).getMethod(BridgeClass.ENGINE_FIELD).invoke(null);

    ((BiFunction<String, Object, Object>) engine).apply("restart", new Object[] {options});
  }

  private static @Nullable Class<?> bridge() {
    try {
      return Class.forName(Types.spell(Plumbing.BRIDGE), false, null);
    } catch (ClassNotFoundException e) {
      return null;
    }
  }

  @Override
  public @Nullable Object apply(String operation, Object arguments) {
    if (!OF_WOVEN_CODE.contains(operation)) {
      Privileged.checkCaller(operation);
    }
    return Privileged.get(
        new PrivilegedAction<@Nullable Object>() {
          @Override
          public @Nullable Object run() {
            try {
              return perform(new Call(operation, (Object[]) arguments));
            } catch (Throwable e) {
              throw Unchecked.rethrow(e);
            }
          }
        });
  }

  private @Nullable Object perform(Call call) throws Throwable {
    return switch (call.operation()) {
      case "link" -> Linker.link((Lookup) call.at(0), (MethodType) call.at(2), (String) call.at(3));
      case "handle" -> Linker.handle((Lookup) call.at(0), (String) call.at(1), (String) call.at(2));
      case "serialVersion" -> Jvm.weaver().compiledSerialVersion(call.type(1), (Long) call.at(0));
      case "bind" -> Binding.claim(call.at(0));
      case "_state" -> state(call.at(0), call.type(1));
      case "sender" -> Members.own(MethodHandles.lookup(), "send");
      case "deriver" -> Deriver.DERIVE;
      case "as" -> Views.as(call.given(0, "target"), (Class<?>) call.given(1, "view"));
      case "reopen" -> reopen(call.type(0), ingredients(call));
      case "mixin" -> mixin(call.given(0, "object"), ingredients(call));
      case "apply" -> applyEach(mixins(call, 0));
      case "restart" -> {
        restart.accept((String) call.at(0));
        yield null;
      }
      default -> ModelOperations.perform(call);
    };
  }

  static @Nullable Object send(
      @Nullable Object target, @Nullable String method, @Nullable Object @Nullable [] args)
      throws Throwable {
    Privileged.checkCaller("send");
    return Sender.send(
        Call.given(target, "send", "target"), (String) Call.given(method, "send", "method"), args);
  }

  private static Object state(Object receiver, Class<?> type) throws Throwable {
    Object owner =
        receiver.getClass().isHidden()
            ? (Object) Views.stateOwner(receiver.getClass()).invokeExact(receiver)
            : receiver;
    return Slots.state(Store.slotsOf(owner), owner, PlainState.of(type));
  }

  private static Runnable reopen(Class<?> type, List<Ingredient> ingredients) {
    checkTarget(type, "reopen");
    List<ClassPatch.Part> parts = new ArrayList<>();
    for (Ingredient ingredient : ingredients) {
      parts.add(new ClassPatch.Part(type, ingredient));
    }
    return ClassPatch.apply(parts, caller());
  }

  private static Runnable mixin(Object target, List<Ingredient> ingredients) {
    if (target instanceof Class<?> type) {
      throw Problems.error(
          type.getName() + " is a class, and mixin takes one object.",
          "Prototypes.mixin",
          "Use Prototypes.reopen for a class.");
    }
    checkTarget(target.getClass(), "mixin");
    return ObjectPatch.apply(target, ingredients);
  }

  private static Runnable applyEach(List<Ingredient> mixins) {
    List<ClassPatch.Part> parts = new ArrayList<>();
    for (Ingredient mixin : mixins) {
      Class<?> target =
          Members.load(
              MixinClass.of(mixin.code()).info().ownTarget(), mixin.code().getClassLoader());
      parts.add(new ClassPatch.Part(target, mixin));
    }
    return ClassPatch.apply(parts, caller());
  }

  /** Returns the code that called the api, which inspection names as a layer's origin. */
  private static String caller() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .filter(frame -> !HookRules.isAgent(frame.getClassName().replace('.', '/')))
                    .findFirst())
        .map(
            frame ->
                frame.getClassName()
                    + "."
                    + frame.getMethodName()
                    + " ("
                    + frame.getFileName()
                    + ":"
                    + frame.getLineNumber()
                    + ")")
        .orElse("the api");
  }

  private static void checkTarget(Class<?> type, String operation) {
    if (type.isPrimitive() || type.isArray()) {
      throw Problems.error(
          type.getTypeName() + " has no methods of its own to put layers on.",
          "Prototypes." + operation,
          "Give a class, or an object of one.");
    }
  }

  private static List<Ingredient> ingredients(Call call) {
    if (call.args().length == 2) {
      return mixins(call, 1);
    }
    return List.of(
        new Ingredient(
            (Class<?>) call.at(3), (String) call.given(1, "method"), call.given(2, "body")));
  }

  private static List<Ingredient> mixins(Call call, int index) {
    List<Ingredient> mixins = call.mixins(index);
    if (mixins.isEmpty()) {
      throw Problems.error(
          "No mixin is given, so nothing would change.",
          "Prototypes." + call.operation(),
          "List at least one mixin class.");
    }
    return mixins;
  }
}

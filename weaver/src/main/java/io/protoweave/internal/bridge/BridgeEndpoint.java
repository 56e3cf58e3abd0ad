package io.protoweave.internal.bridge;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.field.Deriver;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.link.InterfaceViews;
import io.protoweave.internal.runtime.link.Sender;
import io.protoweave.internal.runtime.link.SiteLinker;
import io.protoweave.internal.runtime.mixin.MixinBinding;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.runtime.patch.MissedClasses;
import io.protoweave.internal.runtime.patch.ObjectPatch;
import io.protoweave.internal.runtime.state.PlainStateKey;
import io.protoweave.internal.runtime.state.StateArray;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.Unchecked;
import io.protoweave.internal.transform.emit.BridgeClass;
import io.protoweave.internal.transform.plan.HookRules;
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
public final class BridgeEndpoint implements BiFunction<String, Object, @Nullable Object> {
  /** The operations that give their caller nothing but what its own class was compiled to do. */
  private static final Set<String> OF_WOVEN_CODE =
      Set.of("link", "handle", "bind", "_state", "sender", "deriver", "serialVersion");

  private final Consumer<String> restart;

  private BridgeEndpoint(Consumer<String> restart) {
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

    Class<?> bridge = Jvm.in(Object.class).defineClass(BridgeClass.bytes());
    try {
      Jvm.trusted()
          .findStaticSetter(bridge, BridgeClass.ENGINE_FIELD, BiFunction.class)
          .invoke(new BridgeEndpoint(restart));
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
      return Class.forName(Types.spell(SyntheticNames.BRIDGE), false, null);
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
              return perform(new OperationCall(operation, (Object[]) arguments));
            } catch (Throwable e) {
              throw Unchecked.rethrow(e);
            }
          }
        });
  }

  private @Nullable Object perform(OperationCall call) throws Throwable {
    return switch (call.operation()) {
      case "link" ->
          SiteLinker.link((Lookup) call.at(0), (MethodType) call.at(2), (String) call.at(3));
      case "handle" ->
          SiteLinker.handle((Lookup) call.at(0), (String) call.at(1), (String) call.at(2));
      case "serialVersion" -> Jvm.describe(call.type(1)).compiledSerialVersion((Long) call.at(0));
      case "bind" -> MixinBinding.claim(call.at(0));
      case "_state" -> state(call.at(0), call.type(1));
      case "sender" -> MemberHandles.own(BridgeEndpoint.class, "send");
      case "deriver" -> Deriver.DERIVE;
      case "as" -> InterfaceViews.as(call.given(0, "target"), (Class<?>) call.given(1, "view"));
      case "reopen" -> reopen(call.type(0), ingredients(call));
      case "mixin" -> mixin(call.given(0, "object"), ingredients(call));
      case "apply" -> applyEach(mixins(call, 0));
      case "restart" -> {
        restart.accept((String) call.at(0));
        yield null;
      }
      default -> ObjectOperations.perform(call);
    };
  }

  static @Nullable Object send(
      @Nullable Object target, @Nullable String method, @Nullable Object @Nullable [] args)
      throws Throwable {
    Privileged.checkCaller("send");
    return Sender.send(
        OperationCall.given(target, "send", "target"),
        (String) OperationCall.given(method, "send", "method"),
        args);
  }

  private static Object state(Object receiver, Class<?> type) throws Throwable {
    Object owner =
        receiver.getClass().isHidden()
            ? (Object) InterfaceViews.stateOwner(receiver.getClass()).invokeExact(receiver)
            : receiver;
    return StateArray.state(StateStorage.slotsOf(owner), owner, PlainStateKey.of(type));
  }

  private static Runnable reopen(Class<?> type, List<LayerSource> ingredients) {
    checkTarget(type, "reopen");
    List<ClassPatch.Part> parts = new ArrayList<>();
    for (LayerSource ingredient : ingredients) {
      parts.add(new ClassPatch.Part(type, ingredient));
    }
    return ClassPatch.apply(parts, caller());
  }

  private static Runnable mixin(Object target, List<LayerSource> ingredients) {
    if (target instanceof Class<?> type) {
      throw Problems.error(
          type.getName() + " is a class, and mixin takes one object.",
          "Prototypes.mixin",
          "Use Prototypes.reopen for a class.");
    }
    checkTarget(target.getClass(), "mixin");
    return ObjectPatch.apply(target, ingredients);
  }

  private static Runnable applyEach(List<LayerSource> mixins) {
    List<ClassPatch.Part> parts = new ArrayList<>();
    for (LayerSource mixin : mixins) {
      Class<?> target =
          MemberHandles.load(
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

  private static List<LayerSource> ingredients(OperationCall call) {
    if (call.args().length == 2) {
      return mixins(call, 1);
    }
    return List.of(
        new LayerSource(
            (Class<?>) call.at(3), (String) call.given(1, "method"), call.given(2, "body")));
  }

  private static List<LayerSource> mixins(OperationCall call, int index) {
    List<LayerSource> mixins = call.mixins(index);
    if (mixins.isEmpty()) {
      throw Problems.error(
          "No mixin is given, so nothing would change.",
          "Prototypes." + call.operation(),
          "List at least one mixin class.");
    }
    return mixins;
  }
}

package io.protoweave.internal.bridge;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.field.Deriver;
import io.protoweave.internal.objects.field.FieldOwnership;
import io.protoweave.internal.objects.field.Localization;
import io.protoweave.internal.objects.field.ObjectCopier;
import io.protoweave.internal.objects.operations.AttributeAccess;
import io.protoweave.internal.objects.operations.ClassState;
import io.protoweave.internal.objects.operations.DescriptionBuilder;
import io.protoweave.internal.objects.operations.IntrospectionQueries;
import io.protoweave.internal.objects.operations.SearchPath;
import io.protoweave.internal.protocol.ApiOperation;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.link.InterfaceViews;
import io.protoweave.internal.runtime.link.Sender;
import io.protoweave.internal.runtime.link.SiteLinker;
import io.protoweave.internal.runtime.link.TableSiteLinker;
import io.protoweave.internal.runtime.mixin.MixinBinding;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.runtime.patch.MissedClasses;
import io.protoweave.internal.runtime.patch.ObjectPatch;
import io.protoweave.internal.runtime.patch.OtherAgents;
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
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Executes the operations that arrive through the bridge class, after checking their arguments. */
public final class BridgeEndpoint implements BiFunction<String, Object, @Nullable Object> {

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
  @SuppressWarnings("unchecked")
  public static void start(Consumer<String> restart) throws ReflectiveOperationException {
    Class<?> bridge = Jvm.in(Object.class).defineClass(BridgeClass.bytes());
    MissedClasses missed = new MissedClasses();
    // A first call loads the classes that the listener needs. Loading them from inside a
    // notification would notify it again.
    missed.accept(Object.class);
    ((Consumer<Object>) bridge.getConstructor().newInstance())
        .accept(new Object[] {new BridgeEndpoint(restart), missed, new OtherAgents()});
  }

  /** Hands options to the running agent, whose classes may be those of another loader. */
  @SuppressWarnings({"unchecked", "ReturnValueIgnored"})
  public static void restart(String options) throws ReflectiveOperationException {
    Object engine = requireNonNull(bridge()).getMethod(BridgeClass.ENGINE_FIELD).invoke(null);

    ((BiFunction<String, Object, Object>) engine)
        .apply(ApiOperation.RESTART.wireName(), new Object[] {options});
  }

  private static @Nullable Class<?> bridge() {
    try {
      return Class.forName(Types.spell(SyntheticNames.BRIDGE), false, null);
    } catch (ClassNotFoundException e) {
      return null;
    }
  }

  @Override
  public @Nullable Object apply(String wireName, Object arguments) {
    ApiOperation operation = ApiOperation.named(wireName);
    if (operation.needsPermission()) {
      Privileged.checkCaller(wireName);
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
      case LINK ->
          SiteLinker.link((Lookup) call.at(0), (MethodType) call.at(2), (String) call.at(3));
      case HANDLE ->
          SiteLinker.handle((Lookup) call.at(0), (String) call.at(1), (String) call.at(2));
      case LINK_SITE ->
          TableSiteLinker.link((Object[][]) call.at(0), (Integer) call.at(1), call.args()[2]);
      case SERIAL_VERSION -> Jvm.describe(call.type(1)).compiledSerialVersion((Long) call.at(0));
      case BIND -> MixinBinding.claim(call.at(0));
      case STATE -> state(call.at(0), call.type(1));
      case SENDER -> MemberHandles.own(BridgeEndpoint.class, "send");
      case DERIVER -> Deriver.DERIVE;
      case VERSION -> ApiOperation.PROTOCOL_VERSION;
      case RESTART -> restartWith((String) call.at(0));
      case AS -> InterfaceViews.as(call.given(0, "target"), (Class<?>) call.given(1, "view"));
      case REOPEN -> reopen(call.type(0), layerSources(call));
      case MIXIN -> mixin(call.object(), layerSources(call));
      case APPLY -> applyEach(mixins(call, 0));
      case PROTOTYPE_OF -> FieldOwnership.prototypeOf(call.object());
      case IS_OWN -> FieldOwnership.isOwn(call.object(), call.name(1));
      case DROP -> ObjectOperations.drop(call);
      case LOCALIZE -> Localization.localize(call.object());
      case ATTRIBUTE_TYPES -> AttributeAccess.typesOf(call.type(0));
      case GET_ATTRIBUTE -> AttributeAccess.get(call.object(), call.name(1), call.wireName());
      case SET_ATTRIBUTE -> ObjectOperations.setAttribute(call);
      case RESET_ATTRIBUTE -> ObjectOperations.resetAttribute(call);
      case ATTRIBUTE_STATE -> ObjectOperations.attributeState(call);
      case DEFAULT_OF -> ObjectOperations.defaultOf(call);
      case SET_DEFAULT -> ObjectOperations.setDefault(call);
      case CREATE -> ObjectOperations.create(call);
      case INTERCEPT -> ObjectOperations.intercept(call);
      case SINGLETON -> ObjectOperations.singleton(call.type(0));
      case COPY -> ObjectCopier.shallow(ObjectOperations.copyable(call));
      case DEEP_COPY -> ObjectCopier.deep(ObjectOperations.copyable(call));
      case EXTEND, DEEP_EXTEND -> ObjectOperations.extend(call);
      case PROXY -> ObjectOperations.proxy(call);
      case ASYNC -> ObjectOperations.async(call);
      case CLASS_STATE -> ClassState.of(call.type(0), call.type(1));
      case LOAD -> SearchPath.of(call.type(0)).load(call.name(1));
      case LOAD_MIXIN -> ObjectOperations.loadMixin(call);
      case ADD_SEARCH_PATH -> ObjectOperations.addSearchPath(call);
      case LOCK_SEARCH_PATHS -> ObjectOperations.lockSearchPaths(call);
      case CAN -> call.hasNoNull() && IntrospectionQueries.can(call.at(0), call.name(1));
      case DOES -> call.hasNoNull() && IntrospectionQueries.does(call.at(0), call.at(1));
      case ISA -> call.hasNoNull() && IntrospectionQueries.isa(call.at(0), call.at(1));
      case FULFILS -> call.hasNoNull() && ObjectOperations.fulfils(call);
      case REQUIRE -> ObjectOperations.require(call);
      case NAME_OF -> IntrospectionQueries.nameOf(call.object());
      case DESCRIBE -> DescriptionBuilder.of(call.given(0, "target"));
    };
  }

  private @Nullable Void restartWith(String options) {
    restart.accept(options);
    return null;
  }

  /** The target of the handle that {@link ApiOperation#SENDER} returns. */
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
    return StateArray.state(StateStorage.stateArrayOf(owner), owner, PlainStateKey.of(type));
  }

  private static Runnable reopen(Class<?> type, List<LayerSource> sources) {
    checkTarget(type, "reopen");
    List<ClassPatch.Part> parts = new ArrayList<>();
    for (LayerSource source : sources) {
      parts.add(new ClassPatch.Part(type, source));
    }
    return ClassPatch.apply(parts, caller());
  }

  private static Runnable mixin(Object target, List<LayerSource> sources) {
    if (target instanceof Class<?> type) {
      throw Problems.error(
          type.getName() + " is a class, and mixin takes one object.",
          "Prototypes.mixin",
          "Use Prototypes.reopen for a class.");
    }
    checkTarget(target.getClass(), "mixin");
    return ObjectPatch.apply(target, sources);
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

  /**
   * The api sends {@code (target, mixins)} or {@code (target, method, body, Interceptor.class)}.
   */
  private static List<LayerSource> layerSources(OperationCall call) {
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
          "Prototypes." + call.wireName(),
          "List at least one mixin class.");
    }
    return mixins;
  }
}

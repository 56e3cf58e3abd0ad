package io.protoweave.internal.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.WeaveException;
import io.protoweave.internal.emit.Op;
import io.protoweave.internal.emit.SiteSpec;
import io.protoweave.internal.field.Copies;
import io.protoweave.internal.field.Defaults;
import io.protoweave.internal.field.Layout;
import io.protoweave.internal.jvm.Failures;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.FieldInfo;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.Site;
import io.protoweave.internal.state.PlainState;
import io.protoweave.internal.state.Singletons;
import io.protoweave.internal.state.StateKey;
import io.protoweave.internal.state.Store;
import io.protoweave.internal.util.PerClass;
import io.protoweave.internal.util.Privileged;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.objectweb.asm.Type;

/** Links each kind of call site that woven code holds. */
public final class Linker {
  private static final ClassValue<Map<List<String>, MethodHandle>> OLD_STYLE =
      new PerClass<>() {
        @Override
        protected Map<List<String>, MethodHandle> make(Class<?> caller) {
          return new ConcurrentHashMap<>();
        }
      };

  private Linker() {}

  /**
   * The bootstrap method. A failure is thrown by each call of the site instead: from here, the JVM
   * would wrap it in an error.
   */
  public static CallSite link(Lookup lookup, MethodType type, String encoded) {
    Class<?> caller = lookup.lookupClass();
    if (!lookup.hasFullPrivilegeAccess()) {
      throw new IllegalArgumentException(lookup + " is not the lookup of a call site");
    }
    try {
      return link(caller, type, SiteSpec.decode(encoded));
    } catch (WeaveException e) {
      return new ConstantCallSite(Failures.throwing(type, caller, String.valueOf(e.getMessage())));
    }
  }

  /** Stands in for {@code invokedynamic} in class files from before Java 7. */
  public static MethodHandle handle(Lookup lookup, String descriptor, String encoded) {
    Map<List<String>, MethodHandle> known = OLD_STYLE.get(lookup.lookupClass());
    List<String> key = List.of(descriptor, encoded);
    MethodHandle handle = lookup.hasFullPrivilegeAccess() ? known.get(key) : null;
    if (handle == null) {
      handle =
          link(lookup, Members.typeOf(descriptor, lookup.lookupClass().getClassLoader()), encoded)
              .dynamicInvoker();
      known.put(key, handle);
    }
    return handle;
  }

  private static CallSite link(Class<?> caller, MethodType type, SiteSpec spec) {
    return switch (spec.op()) {
      case GUARD -> ClassStacks.of(caller).hook(spec.methodKey()).guard();
      case CALL -> HookLinker.call(ClassStacks.of(caller), spec, type);
      case JAVA_SUPER -> HookLinker.javaSuper(ClassStacks.of(caller), spec, type);
      case SUPER -> SuperLinker.inMarkedType(caller, spec, type);
      case STATE -> state(caller, spec, type);
      case INIT -> Inits.site(ClassStacks.of(caller), spec, type);
      case CHAIN -> constant(ConstructorChain.ENTER, type);
      case CHAINED -> constant(ConstructorChain.WAS_ENTERED, type);
      case CHAINED_CALL -> constant(ConstructorChain.TAKE_CALL, type);
      case ACTIVATE -> {
        Installation.ofInheritedFinals(ClassStacks.of(caller)).install();
        yield constant(MethodHandles.empty(type), type);
      }
      case ARRIVED -> constant(Members.own(MethodHandles.lookup(), "arrives").bindTo(caller), type);
      case DEFAULTS -> {
        Defaults.expect(caller);
        yield constant(MethodHandles.empty(type), type);
      }
      case INITIALISED -> constant(ClassHooks.INITIALISED.bindTo(caller), type);
      case CONSTRUCTING -> constant(Singletons.CHECK, type);
      case MANAGED -> constant(managed(caller, spec), type);
      case START, CHECKED_START ->
          constant(
              Layout.starter(
                  caller,
                  spec.member().name(),
                  spec.opcode() == GETSTATIC,
                  spec.op() == Op.CHECKED_START),
              type);
      case FLATTEN -> constant(Members.own(Jvm.in(Copies.class), "forWriting"), type);
      case CLONED -> constant(Bodies.CLONED, type);
      case RELAY -> constant(Relays.link(caller, spec.opcode()), type);
      case VIEW -> constant(Views.method(caller, spec, type), type);
      case SELF,
          MONITOR,
          FIELD,
          STATIC_SHADOW,
          SHADOW,
          LAYER_CALL,
          HELPER,
          TYPED_SUPER,
          MIXIN_SUPER ->
          constant(MixinSites.link(caller, spec, type), type);
    };
  }

  private static MethodHandle managed(Class<?> caller, SiteSpec spec) {
    Class<?> owner = Members.load(spec.member().owner(), caller.getClassLoader());
    FieldInfo field = ClassPool.of(owner).get(spec.member().owner()).field(spec.member().name());
    return Layout.access(owner, requireNonNull(field), spec.opcode() == PUTFIELD);
  }

  private static CallSite state(Class<?> caller, SiteSpec spec, MethodType type) {
    Class<?> receiver = Members.load(spec.member().owner(), caller.getClassLoader());
    Class<?> state =
        Members.load(Type.getType(spec.member().descriptor()), caller.getClassLoader());
    StateKey key = PlainState.of(state);
    if (!receiver.isInterface() && receiver.isAssignableFrom(caller)) {
      return constant(Store.stateReader(receiver, key), type);
    }
    return Site.byClass(
        type,
        caller,
        stacks -> {
          // A proxy passes the call on to the object that has the state.
          MethodInfo forwarder = stacks.plan().info().method(Api.STATE + Api.STATE_DESCRIPTOR);
          return forwarder != null
              ? MethodHandles.insertArguments(Members.virtual(stacks.type(), forwarder), 1, state)
              : MethodHandles.filterReturnValue(
                  Views.stateOwner(stacks.type()), Store.stateReader(stacks.type(), key));
        });
  }

  static boolean arrives(Class<?> type) {
    return Privileged.get(() -> Jvm.weaver().reportArrival(type));
  }

  private static CallSite constant(MethodHandle target, MethodType type) {
    return new ConstantCallSite(target.asType(type));
  }
}

package io.protoweave.internal.runtime.link;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.runtime.jvm.ApiExceptions;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.CalleeHandles;
import io.protoweave.internal.runtime.step.Operand;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Privileged;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The entry point for linking. It decodes a call site's {@link SiteSpec}, and delegates to the
 * linker for its kind.
 */
public final class SiteLinker {
  private static final ClassValue<Map<List<String>, MethodHandle>> OLD_STYLE =
      new PerClass<>() {
        @Override
        protected Map<List<String>, MethodHandle> make(Class<?> caller) {
          return new ConcurrentHashMap<>();
        }
      };

  private SiteLinker() {}

  /**
   * Does the work of the bootstrap method, which is in the bridge class. If linking fails with a
   * {@link WeaveException}, it returns a site that throws on each call, because the JVM would wrap
   * an exception from here in a {@code BootstrapMethodError}.
   */
  public static CallSite link(Lookup lookup, MethodType type, String encoded) {
    Class<?> caller = lookup.lookupClass();
    if (!lookup.hasFullPrivilegeAccess()) {
      throw new IllegalArgumentException(lookup + " is not the lookup of a call site");
    }
    return link(caller, type, SiteSpec.decode(encoded));
  }

  /** Links a site as if it were in the code of {@code caller}. */
  public static CallSite link(Class<?> caller, MethodType type, SiteSpec spec) {
    try {
      return byKind(caller, type, spec);
    } catch (WeaveException e) {
      return new ConstantCallSite(
          ApiExceptions.throwing(type, caller, String.valueOf(e.getMessage())));
    }
  }

  /** Stands in for {@code invokedynamic} in class files from before Java 7. */
  public static MethodHandle handle(Lookup lookup, String descriptor, String encoded) {
    Map<List<String>, MethodHandle> known = OLD_STYLE.get(lookup.lookupClass());
    List<String> key = List.of(descriptor, encoded);
    MethodHandle handle = lookup.hasFullPrivilegeAccess() ? known.get(key) : null;
    if (handle == null) {
      handle =
          link(
                  lookup,
                  MemberHandles.typeOf(descriptor, lookup.lookupClass().getClassLoader()),
                  encoded)
              .dynamicInvoker();
      known.put(key, handle);
    }
    return handle;
  }

  private static CallSite byKind(Class<?> caller, MethodType type, SiteSpec spec) {
    return switch (spec.kind()) {
      case STACK, WHOLE_STACK -> new HookLinker(ClassStacks.of(caller), spec).stackSite(type);
      case NO_STACK -> new HookLinker(ClassStacks.of(caller), spec).noStackSite(type);
      case OWN_LAYERS -> new HookLinker(ClassStacks.of(caller), spec).ownLayersSite(type);
      case REENTERS -> HookLinker.reentersSite(ClassStacks.of(caller).hook(spec.methodKey()), type);
      case TYPED_SUPER, MIXIN_SUPER -> MixinSuperLinker.link(caller, spec, type);
      case JAVA_SUPER -> SuperLinker.javaSuper(ClassStacks.of(caller), spec, type);
      case SUPER -> SuperLinker.inMarkedType(caller, spec, type);
      case STATE -> StateLinker.site(caller, spec, type);
      case INIT -> InitLinker.site(ClassStacks.of(caller), spec, type);
      case CHAIN, CHAINED, CHAINED_CALL, CLONED ->
          constant(CalleeHandles.of(callee(spec), type.parameterCount()), type);
      case ACTIVATE -> {
        HookInstallation.ofInheritedFinals(ClassStacks.of(caller)).install();
        yield constant(MethodHandles.empty(type), type);
      }
      case ARRIVED -> arrivalSite(caller, type);
      case INITIALISED -> constant(ClassHookRunner.INITIALISED.bindTo(caller), type);
      case DEFAULTS, CONSTRUCTING, MANAGED, START, CHECKED_START, FLATTEN ->
          constant(Jvm.extension().link(caller, spec, type), type);
      case EDIT -> Jvm.editor().link(caller, spec, type);

      case VIEW -> constant(InterfaceViews.method(caller, spec, type), type);
      case SELF, MONITOR, TARGET, LAYER, FIELD, STATIC_SHADOW, SHADOW, LAYER_CALL, HELPER ->
          constant(MixinSiteLinker.link(caller, spec, type), type);
    };
  }

  /** Returns the call for a site that only passes its argument, if it has one, to the agent. */
  static Callee callee(SiteSpec spec) {
    return spec.kind() == SiteKind.CLONED
        ? Callee.of(BodyLinker.CLONED, new Operand.Argument(0), Operand.NULL)
        : Callee.of(new ConstructorChain.Signal(spec.kind()), Operand.NULL, Operand.NULL);
  }

  private static CallSite arrivalSite(Class<?> caller, MethodType type) {
    MutableCallSite site = new MutableCallSite(type);
    site.setTarget(
        MethodHandles.insertArguments(
                MemberHandles.own(SiteLinker.class, "arrives"), 0, caller, site)
            .asType(type));
    return site;
  }

  /** A class that needs no hook of its own keeps its checks, so each one switches itself off. */
  static boolean arrives(Class<?> type, MutableCallSite site) {
    site.setTarget(MethodHandles.empty(site.type()));
    return Privileged.get(() -> Jvm.reportArrival(type));
  }

  private static CallSite constant(MethodHandle target, MethodType type) {
    return new ConstantCallSite(target.asType(type));
  }
}

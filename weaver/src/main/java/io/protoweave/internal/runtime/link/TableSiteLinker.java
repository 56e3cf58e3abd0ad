package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.protocol.TableSiteForm;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.SiteTable;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.LinkDependency;
import io.protoweave.internal.runtime.stack.TableSite;
import io.protoweave.internal.runtime.step.Callee;
import io.protoweave.internal.runtime.step.MethodSteps;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/**
 * Links table sites. A table site gets the same steps and callees that its call site would, as long
 * as no patch is involved. In every other case it passes its calls to that call site.
 */
public final class TableSiteLinker {
  private final SiteTable.Entry entry;
  private final SiteSpec spec;
  private final Class<?> caller;
  private final @Nullable Object key;

  private TableSiteLinker(SiteTable.Entry entry, @Nullable Object key) {
    this.entry = entry;
    this.key = key;
    spec = entry.spec();
    caller = MemberHandles.load(entry.caller(), entry.loader());
  }

  /** Returns the step for a key, when the bridge has not found one in the site's row. */
  public static Object link(@Nullable Object[][] table, int number, @Nullable Object key)
      throws Throwable {
    SiteTable.Entry entry = SiteTable.entry(number);
    TableSite site = TableSite.in(table, number, entry.form() != TableSiteForm.FIXED);
    TableSiteLinker linker = new TableSiteLinker(entry, key);
    while (site.isValid()) {
      Object step = linker.addStep(site);
      if (step != null) {
        return step;
      }
    }
    MethodHandle successor = site.successor();
    successor = successor != null ? successor : site.passTo(linker.throughCallSite());
    return (Object) successor.invokeExact(key);
  }

  /** Returns null if the layers have changed meanwhile, or if the site is now stale. */
  private @Nullable Object addStep(TableSite site) {
    try {
      if (mayHoldKey()) {
        LinkDependency dependency = dependency();
        long seen = dependency == null ? 0 : dependency.version();
        Object step = step();
        if (step != null) {
          return site.add(key, step, dependency, seen) ? step : null;
        }
      }
      site.invalidate();
    } catch (RuntimeException e) {
      // The call site links once more. It retries if a patch was the cause, and otherwise reports
      // it.
      site.invalidate();
    }
    return null;
  }

  /** The table must keep neither a loader nor a patch alive. */
  private boolean mayHoldKey() {
    if (key instanceof Layer layer) {
      return layer.rank() < Layer.ADVICE && Jvm.outlives(layer.type().stacks().type(), caller);
    }
    return !(key instanceof Class<?> type) || (!type.isHidden() && Jvm.outlives(type, caller));
  }

  /** Returns null for the kinds of site that do the same under any patch. */
  private @Nullable LinkDependency dependency() {
    return switch (spec.kind()) {
      case STACK, WHOLE_STACK -> ClassStacks.of(caller).hook(spec.methodKey());
      case TYPED_SUPER, MIXIN_SUPER -> layer();
      case SUPER -> key == null ? SuperLinker.holderOf(caller, spec) : receiver();
      case INIT -> receiver();
      default -> null;
    };
  }

  /** Returns null if only a call site can do the work. */
  private @Nullable Object step() {
    StackType type = StackType.of(entry.descriptor());
    return switch (spec.kind()) {
      case STACK, WHOLE_STACK, NO_STACK ->
          new HookLinker(ClassStacks.of(caller), spec).constantStack();
      case TYPED_SUPER, MIXIN_SUPER -> new MixinSuperLinker(caller, spec).beneath(layer());
      case SUPER -> SuperLinker.tableStep(caller, spec, type, key == null ? null : receiver());
      case INIT -> InitLinker.step(ClassStacks.of(caller), spec, receiver());
      case STATE -> {
        Callee read = StateLinker.callee(caller, spec, key == null ? caller : (Class<?>) key);
        yield read == null ? null : MethodSteps.calling(type, read);
      }
      case CHAIN, CHAINED, CHAINED_CALL, CLONED ->
          MethodSteps.calling(type, SiteLinker.callee(spec));
      case SELF, TARGET, LAYER, MONITOR, FIELD, STATIC_SHADOW, SHADOW, LAYER_CALL, HELPER ->
          MixinSiteLinker.tableStep(caller, spec, type, key == null ? null : layer());
      default -> null;
    };
  }

  private LayerType layer() {
    return ((Layer) requireNonNull(key)).type();
  }

  private ClassStacks receiver() {
    return ClassStacks.of((Class<?>) requireNonNull(key));
  }

  /** Links the call site that the table site replaces, and returns it as {@code (key)step}. */
  private MethodHandle throughCallSite() {
    MethodType type = MemberHandles.typeOf(entry.descriptor(), caller.getClassLoader());
    MethodHandle site = SiteLinker.link(caller, type, spec).dynamicInvoker();
    if (TableSiteForm.returnsStack(spec.kind())) {
      return type.parameterCount() == 0 ? StackHandles.ignoreFirst(site) : site;
    }
    Object step = MethodSteps.calling(StackHandles.asStack(MemberHandles.erase(site), true));
    return StackHandles.ignoreFirst(MethodHandles.constant(Object.class, step));
  }
}

package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.WarningPrinter;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.runtime.stack.InterfaceLayers;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.MethodHook;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.Advice;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.LoadTimeStack;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MistakeChecks;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.weave.RequestedChange;
import io.protoweave.internal.transform.weave.WovenClass;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The hooks and other changes that a set of layers needs in loaded classes before it can be
 * committed. Installing them changes no behaviour, because a hook runs whatever the stack currently
 * holds.
 *
 * <p>The steps are {@code add} for each layer, {@link #prepare} to retransform, and {@link #use} to
 * switch the hooks on.
 */
public final class HookInstallation {
  /** Whether some hook has been linked in advance. */
  private static final AtomicBoolean IS_WARM = new AtomicBoolean();

  /** The changes other than hooks. */
  private final Map<Class<?>, RequestedChange> changes = new LinkedHashMap<>();

  private final List<Need> needs = new ArrayList<>();
  private final List<LayerType> layers = new ArrayList<>();

  private final List<ImplementationHooks> implementations = new ArrayList<>();
  private boolean isRehearsed;

  private record Need(LayerType user, HookLocation location, HookForm form) {}

  /**
   * Collects the hooks for load-time layers on inherited final methods, which the class could not
   * override.
   */
  static HookInstallation ofInheritedFinals(ClassStacks stacks) {
    HookInstallation installation = new HookInstallation();
    Problems problems = new Problems();
    for (MethodSlot slot : Jvm.describe(stacks.type()).members().inheritedFinals()) {
      installation.add(stacks.loadTime().get(0).type(), slot, problems);
    }
    problems.throwIfAny();
    return installation;
  }

  /** Adds all that a layer needs. */
  public void add(LayerType layer, Problems problems) {
    layers.add(layer);
    Problems mistakes = new Problems();
    MistakeChecks.ofLayer(layer.plan(), layer.stacks().plan().table(), mistakes);
    MistakeChecks.ofPatch(layer.plan(), layer.stacks().plan().table(), mistakes);
    WarningPrinter.print(layer.plan().pool(), mistakes.asWarnings());
    List<MethodSlot> abstractSlots = new ArrayList<>();
    for (MethodSlot slot : layer.plan().touched()) {
      if (InterfaceLayers.includes(layer, slot)) {
        abstractSlots.add(slot);
      } else {
        add(layer, slot, problems);
      }
    }
    if (!abstractSlots.isEmpty()) {
      implementations.add(ImplementationHooks.of(layer, abstractSlots, problems));
    }
    if (!layer.plan().inits().isEmpty() && !layer.isOnObjects()) {
      addConstructors(layer.stacks(), problems);
    }
  }

  /** Adds the hook for one method. Returns false if no real method exists to hold it. */
  public boolean add(LayerType layer, MethodSlot slot, Problems problems) {
    return add(layer, layer.stacks(), slot, problems);
  }

  /**
   * As the other {@code add}, for a method of {@code host}, which may implement the layer's
   * interface.
   */
  boolean add(LayerType layer, ClassStacks host, MethodSlot slot, Problems problems) {
    HookLocation location = HookLocation.of(host, slot);
    if (location == null) {
      return false;
    }
    check(host, slot, location, problems);
    needs.add(new Need(layer, location, formFor(layer, host.plan(), slot, location)));
    for (ClassStacks between : superCallers(host, slot, location)) {
      request(between, new RequestedChange(Map.of(), Set.of(slot.name()), false));
    }
    return true;
  }

  /** Checks each class that must change for a layer on one method of {@code host}. */
  static void check(ClassStacks host, MethodSlot slot, HookLocation location, Problems problems) {
    LoadedClassChecks.check(location, host, problems);
    for (ClassStacks between : superCallers(host, slot, location)) {
      LoadedClassChecks.check(between, slot.qualified(), problems);
    }
  }

  /**
   * A hook cannot tell {@code super.m()} from {@code this.m()}. So in each class that inherits
   * {@code m}, calls of {@code super.m()} become call sites that bypass the hook.
   */
  private static List<ClassStacks> superCallers(
      ClassStacks host, MethodSlot slot, HookLocation location) {
    List<ClassStacks> callers = new ArrayList<>();
    for (ClassStacks between : host.lineage()) {
      boolean inherits =
          between != location.owner() && location.owner().type().isAssignableFrom(between.type());
      if (inherits && between.plan().info().superCalls().contains(slot.name())) {
        callers.add(between);
      }
    }
    return callers;
  }

  List<MethodHook> hooks() {
    return needs.stream().map(need -> need.location().hook()).toList();
  }

  private static HookForm formFor(
      LayerType layer, ClassPlan host, MethodSlot slot, HookLocation location) {
    HookForm form = layer.plan().hookFormFor(slot);
    if (host.marked()) {
      form = form.and(LoadTimeStack.of(host, slot).form());
    }
    if (!slot.isStatic() && (layer.isOnObjects() || layer.stacks() != location.owner())) {
      form = form.and(HookForm.BY_RECEIVER);
    }
    return location.isCompiled() ? form : form.and(HookForm.WRAPPING);
  }

  public void addConstructors(ClassStacks stacks, Problems problems) {
    LoadedClassChecks.checkConstructors(stacks, problems);
    request(stacks, new RequestedChange(Map.of(), Set.of(), true));
  }

  private void request(ClassStacks stacks, RequestedChange change) {
    changes.merge(stacks.type(), change, RequestedChange::and);
  }

  /**
   * Initialises the mixins, and finds the methods and classes that linking will need, so that any
   * failure happens before the commit.
   */
  public void rehearse() {
    isRehearsed = true;
    for (LayerType layer : layers) {
      if (layer.plan().mixin() != null) {
        MixinClass.of(layer.code()).initialise();
      }
      for (LayerPlan.Provided provided : layer.plan().methods()) {
        StepLinker.rehearse(layer, provided.method());
      }
      Set<String> seen = new HashSet<>();
      for (Advice advice : layer.plan().advice()) {
        MethodInfo method = advice.method();
        if (method != null && seen.add(method.owner() + method.key())) {
          StepLinker.rehearse(layer, method);
        }
      }
    }
  }

  /**
   * Retransforms the classes in one batch, and the implementations of each interface in another.
   */
  public void prepare() {
    Map<Class<?>, Map<String, HookForm>> hooks = new LinkedHashMap<>();
    for (Need need : needs) {
      Class<?> owner = need.location().owner().type();
      MethodInfo method = need.location().method();
      if (need.form().wraps()) {
        // A layer that calls the body needs the classes in its signature, which may be missing.
        MemberHandles.typeOf(method.descriptor(), owner.getClassLoader());
      }
      hooks
          .computeIfAbsent(owner, any -> new HashMap<>())
          .merge(method.key(), need.form().and(HookRules.leastForm(method)), HookForm::and);
    }
    Map<Class<?>, RequestedChange> all = new LinkedHashMap<>(changes);
    hooks.forEach(
        (owner, forms) ->
            all.merge(owner, new RequestedChange(forms, Set.of(), false), RequestedChange::and));
    Jvm.change(all, HookInstallation::afterChange);
    for (ImplementationHooks each : implementations) {
      each.prepare();
    }
  }

  private static void afterChange(Class<?> type, WovenClass before) {
    ClassStacks owner = ClassStacks.of(type);
    WovenClass now = Jvm.describe(type);
    for (Map.Entry<String, HookForm> old : before.changes().hooks().entrySet()) {
      if (!old.getValue().canRunAllOf(requireNonNull(now.formOf(old.getKey())))) {
        OutgrownHooks.freeze(owner, old.getKey(), old.getValue());
      }
    }
    // A site that reached the original body by calling the real method would now enter the new
    // hook.
    owner.relink();
  }

  /** Does what follows the commit of the layers. The caller holds no lock of the stacks. */
  public void committed() {
    for (ImplementationHooks each : implementations) {
      each.committed();
    }
    warmUp();
  }

  /**
   * Links one hook of each class, once a rehearsed patch has been committed. It does so for the
   * JVM's first such patch, and for each later one with more than one layer, whether those are on
   * one class or on several. The thread that applies the patch then loads the linker and generates
   * the shared steps, rather than a thread that is serving a request.
   */
  private void warmUp() {
    if (!isRehearsed || (IS_WARM.getAndSet(true) && layers.size() == 1)) {
      return;
    }
    Set<ClassStacks> seen = new HashSet<>();
    for (Need need : needs) {
      if (seen.add(need.location().owner())) {
        HookLinker.linkAhead(need.location());
      }
    }
  }

  /**
   * Increments or decrements the use count of each hook. A hook is on while its count is above
   * zero.
   */
  public void use(boolean starts) {
    for (Need need : needs) {
      need.location().hook().use(need.user(), starts);
    }
    for (ImplementationHooks each : implementations) {
      each.use(starts);
    }
  }

  /** Prepares the hooks and switches them on permanently. */
  public void install() {
    prepare();
    use(true);
  }
}

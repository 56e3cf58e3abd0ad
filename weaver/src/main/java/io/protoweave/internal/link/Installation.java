package io.protoweave.internal.link;

import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.mixin.MixinClass;
import io.protoweave.internal.plan.Advice;
import io.protoweave.internal.plan.Doubts;
import io.protoweave.internal.plan.LayerPlan;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.Location;
import io.protoweave.internal.stack.Step;
import io.protoweave.internal.weave.Change;
import io.protoweave.internal.weave.Warnings;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.tree.ClassNode;

/**
 * What layers need in loaded classes before they can be committed. Installing it changes no
 * behaviour: a hook runs whatever the model holds.
 */
public final class Installation {
  private final Map<Class<?>, Change> changes = new LinkedHashMap<>();
  private final List<Need> needs = new ArrayList<>();
  private final List<LayerType> layers = new ArrayList<>();

  private record Need(LayerType user, Location location) {}

  /** For the load-time layers on methods that a class could not override. */
  static Installation ofInheritedFinals(ClassStacks stacks) {
    Installation installation = new Installation();
    Problems problems = new Problems();
    for (Slot slot : Jvm.weaver().membersOf(stacks.type()).inheritedFinals()) {
      installation.add(stacks.loadTime().get(0).type(), slot, problems);
    }
    problems.throwIfAny();
    return installation;
  }

  /** Adds all that a layer needs. */
  public void add(LayerType layer, Problems problems) {
    layers.add(layer);
    Problems doubts = new Problems();
    Doubts.ofLayer(layer.plan(), layer.stacks().plan().table(), doubts);
    Doubts.ofPatch(layer.plan(), layer.stacks().plan().table(), doubts);
    Warnings.give(layer.plan().pool(), doubts);
    for (Slot slot : layer.plan().touched()) {
      add(layer, slot, problems);
    }
    if (!layer.plan().inits().isEmpty() && !layer.isOnObjects()) {
      addConstructors(layer.stacks(), problems);
    }
  }

  /** Adds the hook for one method. Returns false if no real method leads to its stack. */
  public boolean add(LayerType layer, Slot slot, Problems problems) {
    Location location = Location.of(layer.stacks(), slot);
    if (location == null) {
      return false;
    }
    Patchable.check(location, layer.stacks(), problems);
    needs.add(new Need(layer, location));
    request(location.owner(), new Change(Set.of(location.method().key()), Set.of(), false));
    // A hook cannot tell super.m() from this.m(), so classes that inherit m must not enter it so.
    for (ClassStacks between : layer.stacks().lineage()) {
      boolean inherits =
          between != location.owner() && location.owner().type().isAssignableFrom(between.type());
      if (inherits && between.plan().info().superCalls().contains(slot.name())) {
        Patchable.check(between, slot.qualified(), problems);
        request(between, new Change(Set.of(), Set.of(slot.name()), false));
      }
    }
    return true;
  }

  public void addConstructors(ClassStacks stacks, Problems problems) {
    Patchable.checkConstructors(stacks, problems);
    request(stacks, new Change(Set.of(), Set.of(), true));
  }

  private void request(ClassStacks stacks, Change change) {
    changes.merge(stacks.type(), change, Change::and);
  }

  /**
   * Initialises the mixins and links their code, so that what could fail does so before a commit.
   */
  public void rehearse() {
    for (LayerType layer : layers) {
      Step.Source source = new Step.Source(layer);
      if (layer.plan().mixin() != null) {
        MixinClass.of(layer.code()).initialise();
      }
      for (LayerPlan.Provided provided : layer.plan().methods()) {
        Composer.method(new Step.MixinMethod(source, provided.method()), provided.slot());
      }
      for (Advice advice : layer.plan().advice()) {
        AdviceLinker.wrap(
            new Step.Wrap(source, advice), MethodHandles.empty(Handles.stackType(advice.slot())));
      }
    }
  }

  /** Changes the classes. */
  public void prepare() {
    // A site that calls a body through the real method would now enter its hook.
    changes.forEach((type, change) -> Jvm.change(type, change, ClassStacks.of(type)::relink));
    Map<ClassStacks, ClassNode> parsed = new HashMap<>();
    for (Need need : needs) {
      if (need.location().isCompiled()) {
        Bodies.of(need.location().owner(), need.location().method(), parsed);
      }
    }
  }

  /** Switches the hooks on for one more user, or off for one. */
  public void use(boolean starts) {
    for (Need need : needs) {
      need.location().hook().use(need.user(), starts);
    }
  }

  /** Prepares it and switches it on for good. */
  public void install() {
    prepare();
    use(true);
  }
}

package io.protoweave.internal.hotfix;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.LayerPlanner;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.plan.MistakeChecks;
import io.protoweave.internal.transform.plan.MixinInclusion;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The result of checking a patch against one loader's class files, without loading any class.
 *
 * @param methods the methods that the patch changes or adds, written as in Java source, and one
 *     entry for each target whose constructors it changes
 * @param warnings messages about code that is legal but probably a mistake
 * @param hooked the classes that need a hook for the patch
 * @param uses for each class of the patch, the classes outside the patch that it uses
 * @param packagePrivate the used classes to which the patch needs package-private access
 */
public record BundleCheck(
    List<String> methods,
    List<String> warnings,
    List<String> hooked,
    Map<String, Set<String>> uses,
    Set<String> packagePrivate) {
  private static final int CLASS_VERSION_OF_JAVA_0 = 44;

  /**
   * Checks a patch.
   *
   * @param context the class loader of the patch's targets
   * @param edited the classes that patches edit or add, as they are to behave. A mixin may use
   *     their added members, but puts layers only on the loaded ones
   * @throws WeaveException if it breaks a rule
   */
  public static BundleCheck of(
      PatchBundle bundle, ClassLoader context, Map<String, byte[]> edited) {
    ClassPool home = Jvm.pools().of(context);
    Map<String, byte[]> wanted = new HashMap<>(edited);
    wanted.putAll(bundle.classes());
    Map<String, byte[]> loaded = new HashMap<>(wanted);
    loaded.keySet().removeIf(name -> !bundle.classes().containsKey(name) && home.hasBytes(name));
    try {
      return PatchLoader.reading(
          loaded,
          context,
          pool ->
              edited.isEmpty()
                  ? of(bundle, pool, pool, home)
                  : PatchLoader.reading(wanted, context, usable -> of(bundle, pool, usable, home)));
    } catch (WeaveException e) {
      throw e;
    } catch (RuntimeException | AssertionError | StackOverflowError e) {
      throw new WeaveException(
          "A class file of the patch, or one that it uses, is malformed: "
              + e
              + "\n  Pack the patch again.",
          e);
    }
  }

  private static BundleCheck of(
      PatchBundle bundle, ClassPool pool, ClassPool usable, ClassPool context) {
    Problems problems = new Problems();
    checkNames(bundle, pool, context, problems);
    problems.throwIfAny();
    ReferenceChecker references = new ReferenceChecker(usable, bundle.classes(), problems);
    references.check();
    problems.throwIfAny();
    BundleCheck check =
        new BundleCheck(
            new ArrayList<>(),
            new ArrayList<>(),
            new ArrayList<>(),
            references.uses,
            references.packagePrivate);
    check.plan(bundle, pool, problems);
    problems.throwIfAny();
    return check;
  }

  /** Refuses classes that this JVM could not define. */
  public static void checkVersions(PatchBundle bundle) {
    int running = Runtime.version().feature();
    bundle
        .classes()
        .forEach(
            (name, bytes) -> {
              int release = ByteBuffer.wrap(bytes).getChar(6) - CLASS_VERSION_OF_JAVA_0;
              if (release > running) {
                throw new WeaveException(
                    Types.spell(name)
                        + " is compiled for Java "
                        + release
                        + ", which is newer than this JVM's Java "
                        + running
                        + ".\n  Pack the patch with --release "
                        + running
                        + ".");
              }
            });
  }

  private static void checkNames(
      PatchBundle bundle, ClassPool pool, ClassPool context, Problems problems) {
    for (String name : bundle.classes().keySet()) {
      boolean isMixinCode =
          pool.kind(name) == ClassKind.MIXIN || pool.isNestedIn(name, ClassKind.MIXIN);
      if (Types.isJdk(name) || HookRules.isAgent(name)) {
        problems.add(
            "The patch has a class in a package of the JDK or the agent.",
            Types.spell(name),
            "Move it to a package of your own.");
      } else if (bundle.targetNames().contains(name)
          || (!isMixinCode && context.bytes(name) != null)) {
        problems.add(
            "The patch has its own "
                + Types.spell(name)
                + ", which would not replace the application's.",
            Types.spell(name),
            "Pack the patch again with this release, which takes that class as an edit.");
      }
    }
    bundle
        .targets()
        .forEach(
            (mixin, target) -> {
              if (pool.find(target) == null) {
                problems.add(
                    "The target " + Types.spell(target) + " cannot be found.",
                    Types.spell(mixin),
                    "Check its name, and that it is on the class path.");
              } else if (!MixinInfo.of(pool, mixin).ownTarget().equals(target)) {
                problems.add(
                    "The jar's manifest names another target than the mixin does.",
                    Types.spell(mixin),
                    "Pack the patch again.");
              }
            });
  }

  /** Plans each mixin as applying it would. Later mixins see the methods that earlier ones add. */
  private void plan(PatchBundle bundle, ClassPool pool, Problems problems) {
    Map<String, List<MethodSlot>> additions = new HashMap<>();
    Set<String> changed = new LinkedHashSet<>();
    Problems findings = new Problems();
    for (Map.Entry<String, String> part : bundle.targets().entrySet()) {
      ClassPlan target = ClassPlan.of(pool, part.getValue());
      for (MixinInclusion inclusion : MixinInclusion.ofMixin(pool, part.getKey(), problems)) {
        MethodTable table = target.table();
        for (String supertype : new TypeHierarchy(pool).ancestry(part.getValue())) {
          table = table.with(additions.getOrDefault(supertype, List.of()));
        }
        LayerPlan layer =
            LayerPlanner.mixin(table, pool, inclusion, LayerPlanner.Placement.CLASS, problems);
        additions
            .computeIfAbsent(part.getValue(), any -> new ArrayList<>())
            .addAll(layer.additions());
        MistakeChecks.ofLayer(layer, table, problems);
        MistakeChecks.ofPatch(layer, table, findings);
        for (MethodSlot slot : layer.touched()) {
          changed.add(Types.spell(part.getValue()) + "." + slot.spell());
          checkHook(target, slot, problems);
          MistakeChecks.ofLambdas(target.table(), slot, findings);
        }
        if (!layer.inits().isEmpty()) {
          changed.add(Types.spell(part.getValue()) + "'s constructors");
          hooked.add(target.info().name());
          HookRules.checkConstructors(target.info(), problems);
        }
      }
    }
    if (changed.isEmpty()) {
      problems.throwIfAny();
      problems.add(
          "The patch overrides, adds and advises no method.",
          Types.spell(bundle.targets().keySet().iterator().next()),
          "A mixin's method overrides the target's only if it is public.");
    }
    methods.addAll(changed);
    warnings.addAll(findings.all());
  }

  /** Records which class would hold the slot's hook, and checks that the class can take one. */
  private void checkHook(ClassPlan target, MethodSlot slot, Problems problems) {
    ClassPool pool = target.table().pool();
    for (ClassInfo type : new TypeHierarchy(pool).classChain(target.info().name())) {
      if (pool.kind(type.name()) == ClassKind.MARKED
          && NewMembers.of(ClassPlan.of(pool, type.name())).methodFor(slot) != null) {
        hooked.add(type.name());
        return;
      }
    }
    if (new TypeHierarchy(pool).isSubtype(target.info().name(), slot.top().owner())
        && HookRules.check(target.info(), slot.top(), problems)) {
      hooked.add(slot.top().owner());
    }
  }
}

package io.protoweave.internal.runtime.patch;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.LoadedKinds;
import io.protoweave.internal.runtime.link.HookInstallation;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Applies load-time layers to marked classes that were not woven as they loaded. Such a class still
 * gets its advice and overrides, but cannot gain methods, fields or interfaces. It may come from an
 * AOT cache, from before a late attach or an earlier agent, or from {@link MissedClasses}.
 */
public final class LateAdoption {
  /** The end of the sentence "The class was loaded ...", for messages. */
  private final String when;

  private LateAdoption(String when) {
    this.when = when;
  }

  /**
   * Adopts the marked classes among those given, logs what they cannot gain, and returns their
   * names.
   */
  public static List<String> adopt(List<Class<?>> loaded) {
    return new LateAdoption("before the agent").adoptAll(loaded);
  }

  /**
   * As {@link #adopt}, for a class that the JVM did not pass through the running agent. Returns
   * whether the class was adopted as a marked class.
   */
  static boolean adoptMissed(Class<?> type) {
    return !new LateAdoption("where the agent could not weave it")
        .adoptAll(List.of(type))
        .isEmpty();
  }

  private List<String> adoptAll(List<Class<?>> loaded) {
    List<Class<?>> early = new ArrayList<>();
    for (Class<?> type : loaded) {
      if (isEarly(type)) {
        Jvm.weaver().noteUnwovenClass();
        early.add(type);
      }
    }
    Set<Class<?>> marked = new LinkedHashSet<>();
    for (Class<?> type : early) {
      report(type, () -> collectMarked(type, marked));
    }
    for (Class<?> type : early) {
      if (marked.contains(type)
          || Jvm.pools()
              .of(type.getClassLoader())
              .isNestedInKnown(Types.nameOf(type), ClassKind.MARKED)) {
        report(type, () -> Jvm.rewrite(type));
      }
    }
    List<String> names = new ArrayList<>();
    for (Class<?> type : marked) {
      report(type, () -> activate(ClassStacks.of(type)));
      names.add(type.getName());
    }
    Collections.sort(names);
    return names;
  }

  private static boolean isEarly(Class<?> type) {
    // The bootstrap loader has hundreds of classes at start-up, so the cheapest test is first.
    return !(type.getClassLoader() == null && type.getModule().isNamed())
        && !Jvm.isJdk(type)
        && Jvm.isModifiable(type)
        && Jvm.weaver().looksAt(Types.nameOf(type))
        && !Jvm.describe(type).wasWovenAtLoad();
  }

  /** Adds a class if it is marked. Its supertypes go first, because they decide whether it is. */
  private static void collectMarked(@Nullable Class<?> type, Set<Class<?>> marked) {
    if (type == null || marked.contains(type) || !isEarly(type)) {
      return;
    }
    boolean isSure = LoadedKinds.isSurelyMarked(type);
    if (!isSure && !LoadedKinds.mayHaveWith(type)) {
      return;
    }
    collectMarked(type.getSuperclass(), marked);
    for (Class<?> implemented : type.getInterfaces()) {
      collectMarked(implemented, marked);
    }
    ClassPool pool = Jvm.pools().of(type.getClassLoader());
    String name = Types.nameOf(type);
    if (isSure && pool.bytes(name) == null) {
      // The class has no class file, so retransform it to give the pool its bytes.
      Jvm.rewrite(type);
    }
    if (pool.kind(name) == ClassKind.MARKED) {
      marked.add(type);
    }
  }

  private void activate(ClassStacks stacks) {
    ClassPlan plan = stacks.plan();
    if (!plan.marked()) {
      return;
    }
    HookInstallation installation = new HookInstallation();
    Problems problems = new Problems();
    StringJoiner lacking = new StringJoiner(", ");
    for (MethodSlot slot : plan.layered()) {
      if (!installation.add(stacks.loadTime().get(0).type(), slot, problems)) {
        lacking.add(slot.spell());
      }
    }
    for (LayerPlan layer : plan.layers()) {
      layer.interfaces().forEach(name -> lacking.add("the interface " + Types.spell(name)));
    }
    AttributeInfo.declaredBy(plan.info())
        .forEach(attribute -> lacking.add("the attribute " + attribute.name()));
    if (ManagedFields.isDelegating(plan.table().pool(), plan.info().name())) {
      lacking.add("prototypes");
    }
    if (Cloneable.class.isAssignableFrom(stacks.type()) && !stacks.type().isInterface()) {
      lacking.add("state in its clones");
    }
    if (NewMembers.of(plan).savesState()
        && !Enum.class.isAssignableFrom(stacks.type())
        && !stacks.type().isRecord()) {
      lacking.add("state in its serialised form");
    }
    if (plan.isAnnounced()) {
      lacking.add("class hooks");
    }
    if (plan.hasInits()) {
      installation.addConstructors(stacks, problems);
    }
    problems.throwIfAny();
    installation.install();
    if (lacking.length() > 0) {
      Log.print(
          stacks.type().getName()
              + " was loaded "
              + when
              + ", so it cannot gain "
              + lacking
              + ". Reach them with Prototypes.send and Prototypes.as, or have it load later, under -javaagent and outside any AOT cache.");
    }
  }

  private void report(Class<?> type, Runnable work) {
    try {
      work.run();
    } catch (Throwable e) {
      Log.print(
          type.getName()
              + " was loaded "
              + when
              + ", and runs without its layers: "
              + (e instanceof WeaveException ? e.getMessage() : e));
    }
  }
}

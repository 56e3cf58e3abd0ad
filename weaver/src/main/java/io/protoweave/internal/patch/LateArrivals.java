package io.protoweave.internal.patch;

import io.protoweave.WeaveException;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.link.Installation;
import io.protoweave.internal.plan.ClassPlan;
import io.protoweave.internal.plan.HookRules;
import io.protoweave.internal.plan.LayerPlan;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.AttributeInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Kind;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.util.Log;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Gives the marked classes that were loaded before the agent all that needs no new member. */
public final class LateArrivals {
  private LateArrivals() {}

  /**
   * Adopts those among the loaded classes, reports what they cannot have, and returns their names.
   */
  public static List<String> adopt(List<Class<?>> loaded) {
    Jvm.weaver().startLate();
    List<Class<?>> marked = new ArrayList<>();
    for (Class<?> type : loaded) {
      if (isEarly(type)) {
        report(type, () -> rewrite(type, marked));
      }
    }
    for (Class<?> type : marked) {
      report(type, () -> activate(ClassStacks.of(type)));
    }
    return marked.stream().map(Class::getName).sorted().toList();
  }

  private static boolean isEarly(Class<?> type) {
    String name = Types.nameOf(type);
    return type.getClassLoader() != null
        && Jvm.isModifiable(type)
        && !Types.isJdk(name)
        && !HookRules.isAgent(name)
        && Jvm.weaver().covers(type)
        && !Jvm.weaver().sawLoading(type);
  }

  private static void rewrite(Class<?> type, List<Class<?>> marked) {
    ClassPool pool = ClassPool.of(type.getClassLoader());
    String name = Types.nameOf(type);
    boolean isMarked = pool.kind(name) == Kind.MARKED;
    if (isMarked || pool.isNestedIn(name, Kind.MARKED)) {
      Jvm.rewrite(type);
    }
    if (isMarked) {
      marked.add(type);
    }
  }

  private static void activate(ClassStacks stacks) {
    ClassPlan plan = stacks.plan();
    if (!plan.marked()) {
      return;
    }
    Installation installation = new Installation();
    Problems problems = new Problems();
    StringJoiner lacking = new StringJoiner(", ");
    for (Slot slot : plan.layered()) {
      if (!installation.add(stacks.loadTime().get(0).type(), slot, problems)) {
        lacking.add(slot.spell());
      }
    }
    for (LayerPlan layer : plan.layers()) {
      layer.interfaces().forEach(name -> lacking.add("the interface " + Types.spell(name)));
    }
    AttributeInfo.declaredBy(plan.info())
        .forEach(attribute -> lacking.add("the attribute " + attribute.name()));
    if (stacks.isDelegating()) {
      lacking.add("prototypes");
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
              + " was loaded before the agent, so it cannot gain "
              + lacking
              + ". Reach them with Prototypes.send and Prototypes.as, or start with -javaagent.");
    }
  }

  private static void report(Class<?> type, Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | LinkageError e) {
      Log.print(
          type.getName()
              + " was loaded before the agent, and runs without its layers: "
              + (e instanceof WeaveException ? e.getMessage() : e));
    }
  }
}

package io.protoweave.internal.patch;

import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.stack.LayerType;
import io.protoweave.internal.stack.Position;
import io.protoweave.internal.stack.Step;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/**
 * One method's stack, for people to read.
 *
 * @param steps top first
 */
public record Inspection(String method, List<Entry> steps) {
  /** What a patch's class has after its name where its target's loader has defined it. */
  private static final String RENAMED = "\\$\\$0\\p{XDigit}+";

  /**
   * One step.
   *
   * @param kind {@code before}, {@code around}, {@code after}, {@code layer} or {@code body}
   * @param code the method that runs
   * @param on the class in whose stack it lies
   * @param by who put it there
   */
  public record Entry(String kind, String code, String on, String by) {}

  /** Returns the methods that a class declares, and those that it inherits or gains with layers. */
  public static List<Inspection> of(Class<?> type) {
    ClassStacks stacks = ClassStacks.of(type);
    Position top = Position.top(stacks);
    List<Inspection> all = new ArrayList<>();
    for (Slot slot : top.table().all()) {
      List<Step> steps = top.steps(slot);
      boolean layered =
          steps.stream().anyMatch(step -> !(step instanceof Step.Body body) || isMarker(body));
      if (layered || slot.declaredBy(stacks.plan().info().name()) != null) {
        all.add(new Inspection(slot.spell(), steps.stream().map(Inspection::entry).toList()));
      }
    }
    all.sort(Comparator.comparing(Inspection::method));
    return all;
  }

  private static boolean isMarker(Step.Body body) {
    return body.owner().plan().marked() && body.owner().type().isInterface();
  }

  private static Entry entry(Step step) {
    if (step instanceof Step.Wrap wrap) {
      MethodInfo method = wrap.advice().method();
      return entry(
          wrap.advice().position().name().toLowerCase(Locale.ROOT),
          method == null ? "an interceptor" : method.place(),
          wrap.source().type());
    }
    if (step instanceof Step.MixinMethod layer) {
      return entry("layer", layer.method().place(), layer.source().type());
    }
    Step.Body body = (Step.Body) step;
    return new Entry(
        "body",
        body.method().place(),
        body.owner().type().getName(),
        isMarker(body) ? "a marker interface" : "the class");
  }

  private static Entry entry(String kind, String code, LayerType type) {
    Object origin = type.sole().origin();
    String atLoad = type.code().isInterface() ? "a marker interface" : "the class";
    atLoad = type.plan().mixin() != null ? "@With" : atLoad;
    return new Entry(
        kind,
        code.replaceAll(RENAMED, ""),
        type.stacks().type().getName(),
        origin == null ? atLoad : origin.toString());
  }
}

package io.protoweave.internal.runtime.patch;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;

import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.PluginMixins;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/**
 * A human-readable description of one method's stack.
 *
 * @param declaration the declaration that Java would select
 * @param steps the steps, top first
 */
public record StackDescription(String method, MethodInfo declaration, List<Entry> steps) {
  /** Matches the suffix of a patch class that was renamed to be defined in its target's loader. */
  private static final String RENAMED = "\\$\\$0\\p{XDigit}+";

  /**
   * One step.
   *
   * @param kind {@code before}, {@code around}, {@code after}, {@code after_throwing}, {@code
   *     layer} or {@code body}
   * @param code the method that runs
   * @param on the class whose stack holds the step
   * @param by who put it there
   */
  public record Entry(String kind, String code, String on, String by) {}

  /**
   * Describes every method that a class declares, and each of its other methods that has layers.
   */
  public static List<StackDescription> of(Class<?> type) {
    return of(
        StackPosition.top(ClassStacks.of(type)),
        slot -> slot.declaredBy(Types.nameOf(type)) != null);
  }

  /** Describes every method that has layers, and every other method that {@code wanted} accepts. */
  public static List<StackDescription> of(StackPosition top, Predicate<MethodSlot> wanted) {
    List<StackDescription> all = new ArrayList<>();
    for (MethodSlot slot : top.table().all()) {
      List<StackStep> steps = top.steps(slot);
      boolean layered =
          steps.stream().anyMatch(step -> !(step instanceof StackStep.Body body) || isMarker(body));
      if (layered || wanted.test(slot)) {
        all.add(
            new StackDescription(
                slot.spell(), slot.top(), steps.stream().map(StackDescription::entry).toList()));
      }
    }
    all.sort(Comparator.comparing(StackDescription::method));
    return all;
  }

  /** Returns the bodies that a method was compiled with. */
  public static StackDescription ofCompiled(MethodSlot slot) {
    return new StackDescription(
        slot.spell(),
        slot.top(),
        slot.declarations().stream()
            .filter(method -> !method.is(ACC_ABSTRACT))
            .map(
                method ->
                    new Entry("body", method.place(), Types.spell(method.owner()), "the class"))
            .toList());
  }

  private static boolean isMarker(StackStep.Body body) {
    return body.owner().plan().marked() && body.owner().type().isInterface();
  }

  private static Entry entry(StackStep step) {
    if (step instanceof StackStep.Wrap wrap) {
      MethodInfo method = wrap.advice().method();
      return entry(
          wrap.advice().kind().name().toLowerCase(Locale.ROOT),
          method == null ? "an interceptor" : method.place(),
          wrap.source().type());
    }
    if (step instanceof StackStep.MixinMethod layer) {
      return entry("layer", layer.method().place(), layer.source().type());
    }
    if (step instanceof StackStep.Implementation rest) {
      return new Entry(
          "body", "each implementation", rest.declarer().type().getName(), "the class");
    }
    StackStep.Body body = (StackStep.Body) step;
    return new Entry(
        "body",
        body.method().place(),
        body.owner().type().getName(),
        isMarker(body) ? "a marker interface" : "the class");
  }

  private static Entry entry(String kind, String code, LayerType type) {
    return new Entry(kind, withCompiledNames(code), type.stacks().type().getName(), originOf(type));
  }

  /** Gives the classes of patches in a text the names that they were compiled with. */
  public static String withCompiledNames(String text) {
    return text.replaceAll(RENAMED, "");
  }

  private static String originOf(LayerType type) {
    Object origin =
        type.isOnObjects() ? "a layer of the object or its prototype" : type.sole().origin();
    if (origin != null) {
      return origin.toString();
    }
    if (type.plan().mixin() == null) {
      return type.code().isInterface() ? "a marker interface" : "the class";
    }
    ClassPlan host = type.stacks().plan();
    String plugin =
        PluginMixins.of(host.table().pool(), host.info()).get(Types.nameOf(type.code()));
    return plugin == null ? "@With" : "the plugin " + plugin;
  }
}

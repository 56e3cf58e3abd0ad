package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.KotlinMethod;
import io.protoweave.internal.transform.read.KotlinMethod.Form;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * The rules for methods that Kotlin's own calls do not go through. A layer that names one is
 * refused. A wildcard still covers it, for its Java callers, and draws a warning. An accessor that
 * only its own class bypasses is never refused, and draws a warning too.
 */
final class KotlinRules {
  private KotlinRules() {}

  /** Why Kotlin code skips a method, and what to do instead. */
  private record Bypass(String reason, String instead) {}

  /** Whether Kotlin's calls of a method that a layer names would pass through that layer. */
  static boolean isReached(MethodSlot slot, String place, Problems problems) {
    Bypass bypass = bypass(slot);
    if (bypass != null) {
      problems.add(
          "Kotlin code would skip a layer on " + slot.qualified() + ": " + bypass.reason() + ".",
          place,
          bypass.instead());
    }
    return bypass == null;
  }

  /**
   * Whether a method is an overload from {@code @JvmOverloads} that calls one of {@code others}.
   * Advice on both would run twice for one call.
   */
  static boolean leadsToAnyOf(MethodSlot slot, List<MethodSlot> others) {
    KotlinMethod method = LayerPlacementRules.kotlin(slot);
    MemberRef full = method != null && method.form() == Form.OVERLOAD ? method.delegate() : null;
    for (MethodSlot other : others) {
      if (full != null && other.top().key().equals(full.name() + full.descriptor())) {
        return true;
      }
    }
    return false;
  }

  /** Warns, once for each cause, about methods whose layer some Kotlin calls would bypass. */
  static void warn(LayerPlan layer, Problems warnings) {
    Map<Bypass, List<String>> skipped = new LinkedHashMap<>();
    for (MethodSlot slot : layer.touched()) {
      KotlinMethod method = LayerPlacementRules.kotlin(slot);
      Bypass bypass =
          method != null && method.form() == Form.BYPASSED_ACCESSOR
              ? new Bypass(
                  "the code of a class uses its final properties' fields directly",
                  "Other classes call the accessor. For the class's own uses, put layers on the methods that have them.")
              : bypass(slot);
      if (bypass != null) {
        skipped.putIfAbsent(bypass, new ArrayList<>());
        requireNonNull(skipped.get(bypass)).add(slot.qualified());
      }
    }
    for (Map.Entry<Bypass, List<String>> entry : skipped.entrySet()) {
      warnings.add(
          "Kotlin code skips the layer on "
              + String.join(", ", entry.getValue())
              + ": "
              + entry.getKey().reason()
              + ".",
          layer.spell(),
          entry.getKey().instead());
    }
  }

  /** Returns a sentence that says how Kotlin renamed or moved a function, or the empty string. */
  static String suggest(MethodTable target, String name) {
    for (MethodSlot slot : target.all()) {
      KotlinMethod method = LayerPlacementRules.kotlin(slot);
      if (method != null && method.sourceName().equals(name) && !slot.name().equals(name)) {
        String compiled = "Kotlin compiles " + name + " to " + slot.spell() + ". ";
        if (method.form() == Form.UNBOXED) {
          return compiled + adviseStatic(slot.name()) + " ";
        }
        return slot.name().contains("-")
            ? compiled + "Java cannot declare that name, so write @Around(\"" + name + "\"). "
            : compiled + "Use that name. ";
      }
    }
    for (FieldInfo field : target.owner().fields()) {
      String companion = target.owner().name() + "$" + field.name();
      ClassInfo type =
          field.descriptor().equals("L" + companion + ";") ? target.pool().find(companion) : null;
      for (MethodInfo method : type == null ? List.<MethodInfo>of() : type.methods()) {
        if (method.name().equals(name) && target.named(name).isEmpty()) {
          return name + " belongs to the companion object. " + onCompanion(companion) + " ";
        }
      }
    }
    return "";
  }

  private static @Nullable Bypass bypass(MethodSlot slot) {
    KotlinMethod method = LayerPlacementRules.kotlin(slot);
    if (method == null) {
      return null;
    }
    MemberRef delegate = method.delegate();
    return switch (method.form()) {
      case PLAIN, UNBOXED, BYPASSED_ACCESSOR -> null;
      case INLINE -> inline();
      case FACADE -> isInline(slot, requireNonNull(delegate)) ? inline() : null;
      case COMPANION_BRIDGE ->
          new Bypass(
              "@JvmStatic adds it for Java, and Kotlin calls the companion object",
              onCompanion(requireNonNull(delegate).owner()));
      case OVERLOAD ->
          new Bypass(
              "@JvmOverloads adds it for Java, and Kotlin calls the function with all its parameters",
              "Put the layer on " + (delegate == null ? "that function" : spell(delegate)) + ".");
      case DEFAULT_IMPLS ->
          new Bypass(
              "DefaultImpls only serves old callers, and others call the interface's default method",
              "Put the layer on " + Types.spell(requireNonNull(delegate).owner()) + ".");
      case BOXED ->
          new Bypass(
              "a value class is mostly unboxed, and its functions are then static methods",
              delegate == null || !delegate.owner().equals(slot.top().owner())
                  ? "Put the layer on a method that takes or returns the value."
                  : adviseStatic(delegate.name()));
    };
  }

  private static Bypass inline() {
    return new Bypass(
        "it is inline, so the compiler has copied its body into each caller",
        "Put the layer on the functions that call it.");
  }

  private static boolean isInline(MethodSlot slot, MemberRef function) {
    ClassInfo part = slot.pool().find(function.owner());
    KotlinMethod method =
        part == null ? null : part.kotlinMethods().get(function.name() + function.descriptor());
    return method != null && method.form() == Form.INLINE;
  }

  private static String onCompanion(String companion) {
    return "Put the layer on " + Types.spell(companion).replace('$', '.') + ", without @Static.";
  }

  private static String adviseStatic(String name) {
    return "Write @Static @Around(\"" + name + "\"); the value is the first argument.";
  }

  private static String spell(MemberRef method) {
    return Types.spell(method.name(), List.of(Type.getArgumentTypes(method.descriptor())));
  }
}

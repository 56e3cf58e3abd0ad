package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.GenericBindings;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/** Finds the target's members that a mixin's shadows and abstract methods stand for. */
public final class ShadowRules {
  private ShadowRules() {}

  /**
   * Returns the field that a shadow stands for. If its type fits none, this returns the nearest
   * field with that name.
   */
  public static @Nullable FieldInfo field(
      MixinInfo mixin, MethodTable target, String name, Type declared) {
    List<FieldInfo> fitting = fittingFields(mixin, target, name, declared);
    return fitting.isEmpty() ? field(mixin, target, name) : fitting.get(0);
  }

  /** Returns the nearest field of a name. */
  static @Nullable FieldInfo field(MixinInfo mixin, MethodTable target, String name) {
    List<FieldInfo> named = namedFields(mixin, target, name);
    return named.isEmpty() ? null : named.get(0);
  }

  /**
   * A field of the mixin's {@code T} takes precedence over one that a subclass has under the same
   * name.
   */
  private static List<FieldInfo> namedFields(MixinInfo mixin, MethodTable target, String name) {
    TypeHierarchy hierarchy = new TypeHierarchy(target.pool());
    List<FieldInfo> named = hierarchy.fields(mixin.target().getInternalName(), name);
    return named.isEmpty() ? hierarchy.fields(target.owner().name(), name) : named;
  }

  /**
   * An obfuscated class may have several fields of one name. This finds the nearest class with a
   * field that can be read as the declared type. It returns that class's field of exactly that type
   * if there is one, and otherwise all its fields that fit.
   */
  private static List<FieldInfo> fittingFields(
      MixinInfo mixin, MethodTable target, String name, Type declared) {
    GenericBindings generics = new GenericBindings(target.pool(), target.owner().name());
    List<FieldInfo> fitting = new ArrayList<>();
    for (FieldInfo field : namedFields(mixin, target, name)) {
      if (!fitting.isEmpty() && !fitting.get(0).owner().equals(field.owner())) {
        break;
      }
      if (field.type().equals(declared) && readsAs(target, generics.typeOf(field), declared)) {
        return List.of(field);
      }
      if (readsAs(target, generics.typeOf(field), declared)) {
        fitting.add(field);
      }
    }
    return fitting;
  }

  /** Returns the method that a shadow stands for. An instance method may shadow a static one. */
  public static @Nullable MethodSlot method(MethodTable target, MethodInfo shadow) {
    MethodSlot instance =
        shadow.is(ACC_STATIC) ? null : target.find(shadow.name(), shadow.descriptor(), false);
    return instance != null ? instance : target.find(shadow.name(), shadow.descriptor(), true);
  }

  static void check(MixinInfo mixin, MethodTable target, Problems problems) {
    for (FieldInfo shadow : mixin.shadowFields()) {
      checkField(mixin, shadow, target, problems);
      checkStatic(
          mixin,
          shadow.is(ACC_STATIC),
          shadow.place(),
          problems,
          declarer(field(mixin, target, shadow.name(), shadow.type())));
    }
    for (MethodInfo shadow : mixin.shadowMethods()) {
      MethodSlot slot = method(target, shadow);
      checkMethod("@Shadow", shadow, slot, target, problems);
      checkStatic(
          mixin,
          shadow.is(ACC_STATIC),
          shadow.place(),
          problems,
          slot == null ? null : slot.top().owner());
    }
    for (MethodSlot required : mixin.methods()) {
      if (!required.implemented()) {
        checkMethod("The abstract method", required.top(), target.find(required), target, problems);
      }
    }
  }

  private static @Nullable String declarer(@Nullable FieldInfo field) {
    return field == null ? null : field.owner();
  }

  /** Static code runs outside any layer, so its shadows are bound to the mixin's own T. */
  private static void checkStatic(
      MixinInfo mixin,
      boolean isStatic,
      String place,
      Problems problems,
      @Nullable String declarer) {
    if (isStatic
        && declarer != null
        && !new TypeHierarchy(mixin.pool()).isSubtype(mixin.target().getInternalName(), declarer)) {
      problems.add(
          "A static @Shadow stands for a member of the mixin's T, but this one is in "
              + Types.spell(declarer)
              + ".",
          place,
          "Remove static; an instance shadow reaches static members too.");
    }
  }

  private static void checkField(
      MixinInfo mixin, FieldInfo shadow, MethodTable target, Problems problems) {
    FieldInfo field = field(mixin, target, shadow.name(), shadow.type());
    if (fittingFields(mixin, target, shadow.name(), shadow.type()).size() > 1) {
      problems.add(
          "@Shadow "
              + shadow.name()
              + " fits several fields of that name, which differ only in type.",
          shadow.place(),
          "Give it exactly the type of the one that you mean.");
    }
    if (field == null) {
      List<String> names = new ArrayList<>();
      for (ClassInfo type : new TypeHierarchy(target.pool()).classChain(target.owner().name())) {
        type.fields().forEach(each -> names.add(each.name()));
      }
      String nearest = Suggestions.nearest(shadow.name(), names);
      problems.add(
          "@Shadow "
              + shadow.name()
              + " stands for no field of "
              + Types.spell(target.owner().name())
              + ".",
          shadow.place(),
          nearest == null
              ? "For a field of the mixin's own, remove @Shadow."
              : "Did you mean " + nearest + "?");
      return;
    }
    Type type = new GenericBindings(target.pool(), target.owner().name()).typeOf(field);
    boolean written = false;
    for (FieldInfo each : mixin.writtenShadows()) {
      written |= each.place().equals(shadow.place());
    }
    if (!readsAs(target, type, shadow.type()) || (shadow.is(ACC_STATIC) && !field.is(ACC_STATIC))) {
      String declaration =
          (field.is(ACC_STATIC) ? "static " : "") + Types.spell(type) + " " + field.name();
      problems.add(
          "@Shadow "
              + Types.spell(shadow.type())
              + " "
              + shadow.name()
              + " does not match "
              + declaration
              + " in "
              + Types.spell(field.owner())
              + ".",
          shadow.place(),
          "Write @Shadow " + declaration + ".");
    } else if (written && field.is(ACC_FINAL)) {
      problems.add(
          field.place()
              + " is final, so compiled code may go on using its old value after a write.",
          shadow.place(),
          "Only read it, and override the methods that use it.");
    }
  }

  private static void checkMethod(
      String subject,
      MethodInfo shadow,
      @Nullable MethodSlot slot,
      MethodTable target,
      Problems problems) {
    if (slot == null) {
      problems.add(
          subject
              + " "
              + shadow.spell()
              + " stands for no method of "
              + Types.spell(target.owner().name())
              + ".",
          shadow.place(),
          target.suggest(shadow.name())
              + "Give it the name and parameters of the target's method.");
    } else if (slot.hasResultOverload() && !slot.hasResult(shadow.returnType())) {
      problems.add(
          subject
              + " "
              + shadow.spell()
              + " could stand for any of "
              + MethodSlot.spell(target.namedOrConcealed(shadow.name()))
              + ".",
          shadow.place(),
          "Return exactly the type of the one that you mean.");
    } else if (!readsAs(target, slot.type().getReturnType(), shadow.returnType())) {
      String result = Types.spell(slot.type().getReturnType());
      problems.add(
          subject
              + " "
              + shadow.spell()
              + " returns "
              + Types.spell(shadow.returnType())
              + ", but "
              + slot.qualified()
              + " returns "
              + result
              + ".",
          shadow.place(),
          "Return " + result + ".");
    }
  }

  /** A shadow may declare a supertype, since the mixin may be unable to name the actual type. */
  private static boolean readsAs(MethodTable target, Type actual, Type declared) {
    return new TypeHierarchy(target.pool()).isSubtype(actual, declared);
  }
}

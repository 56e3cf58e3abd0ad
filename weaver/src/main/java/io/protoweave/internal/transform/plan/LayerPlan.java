package io.protoweave.internal.transform.plan;

import io.protoweave.ClassHook;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one mixin, marker interface or interceptor contributes to one class.
 *
 * @param source the mixin or marker, or the class itself in the plan of its own advice and
 *     {@code @Init} methods; null for an interceptor
 * @param mixin the details of {@code source} if it is a mixin class, else null
 * @param advice its advice, outermost first
 * @param additions the declarations that it adds to the class's method table
 */
public record LayerPlan(
    @Nullable ClassInfo source,
    @Nullable MixinInfo mixin,
    ClassPool pool,
    List<Provided> methods,
    List<Advice> advice,
    List<MethodInfo> inits,
    List<MethodSlot> additions,
    List<String> interfaces) {

  /** A method of the layer, and the target's slot whose stack it joins. */
  public record Provided(MethodSlot slot, MethodInfo method) {}

  public @Nullable MethodInfo methodFor(MethodSlot slot) {
    for (Provided provided : methods) {
      if (provided.slot().sharesStack(slot)) {
        return provided.method();
      }
    }
    return null;
  }

  /** Returns the slot of one of the layer's methods, or of a method that it overrides. */
  public @Nullable MethodSlot slotOf(MethodInfo method) {
    String form = Types.form(method.parameters());
    for (Provided provided : methods) {
      if (provided.method().name().equals(method.name())
          && provided.slot().forms().contains(form)) {
        return provided.slot();
      }
    }
    return null;
  }

  public List<Advice> adviceFor(MethodSlot slot) {
    List<Advice> found = new ArrayList<>();
    for (Advice each : advice) {
      if (each.slot().sharesStack(slot)) {
        found.add(each);
      }
    }
    return found;
  }

  /** Returns the least that a method's own hook must be able to do, to run this layer. */
  public HookForm hookFormFor(MethodSlot slot) {
    HookForm form = methodFor(slot) == null ? HookForm.NOTHING : HookForm.WRAPPING;
    for (Advice each : adviceFor(slot)) {
      form = form.and(each.hookForm());
    }
    return form;
  }

  /** Returns each method whose stack the layer changes, once. */
  public List<MethodSlot> touched() {
    List<MethodSlot> slots = new ArrayList<>();
    for (Provided provided : methods) {
      slots.add(provided.slot());
    }
    for (Advice each : advice) {
      if (MethodTable.first(slots, each.slot()) == null) {
        slots.add(each.slot());
      }
    }
    return slots;
  }

  public String spell() {
    return source == null ? "an interceptor" : Types.spell(source.name());
  }

  LayerPlan withAdvice(List<Advice> matched) {
    return new LayerPlan(
        source, mixin, pool, methods, List.copyOf(matched), inits, additions, interfaces);
  }

  /** Returns its {@code @ClassHook} methods for one event, those of a mixin's ancestors first. */
  public List<MethodInfo> classHooks(ClassHook.On event) {
    List<MethodInfo> hooks = new ArrayList<>();
    List<ClassInfo> holders =
        source == null
            ? List.of()
            : mixin == null ? List.of(source) : new TypeHierarchy(pool).classChain(source.name());
    for (int i = holders.size() - 1; i >= 0; i--) {
      for (MethodInfo method : holders.get(i).methods()) {
        if (method.classHookEvent() == event) {
          hooks.add(method);
        }
      }
    }
    return hooks;
  }
}

package io.protoweave.internal.objects.field;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.mixin.MixinCalls;
import io.protoweave.internal.runtime.mixin.MixinClass;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.runtime.stack.LayerType;
import io.protoweave.internal.transform.plan.AttributeRules;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.ShadowRules;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The class in whose source an attribute is declared, which has its initialiser, check, builder and
 * reducer. It is either the class that holds the field or one of its mixins.
 */
final class AttributeSource {
  private final Class<?> holder;
  private final AttributeInfo info;
  private final Class<?> type;

  /** The mixin layer that contributes the attribute, or null if the class declares it itself. */
  private final @Nullable LayerType layer;

  AttributeSource(Class<?> holder, AttributeInfo info) {
    this.holder = holder;
    this.info = info;
    LayerType bringing = null;
    for (Layer each : info.isBrought() ? ClassStacks.of(holder).loadTime() : List.<Layer>of()) {
      if (bringing == null && MemberHandles.supertype(each.type().code(), info.writer()) != null) {
        bringing = each.type();
      }
    }
    layer = bringing;
    type =
        layer == null
            ? holder
            : requireNonNull(MemberHandles.supertype(layer.code(), info.writer()));
  }

  Class<?> type() {
    return type;
  }

  AttributeRules rules() {
    ClassPool pool = Jvm.pools().of(holder);
    return new AttributeRules(pool, info.asWritten(pool));
  }

  /**
   * Returns an {@code (object, args)} handle that calls the method as code in the declaring class
   * would.
   */
  MethodHandle call(MethodInfo method) {
    if (layer == null || method.is(ACC_STATIC)) {
      return virtual(type, method);
    }
    boolean isInStack = method.is(ACC_PUBLIC | ACC_ABSTRACT) || method.has(ApiNames.SHADOW);
    MethodSlot slot = isInStack ? ShadowRules.method(layer.table(), method) : null;
    if (slot == null) {
      return MixinCalls.entry(layer, method).bindTo(layer.sole());
    }
    MethodInfo top = slot.top();
    boolean isInherited = MemberHandles.supertype(holder, top.owner()) != null;
    return isInherited ? virtual(holder, top) : MemberHandles.virtual(holder, top);
  }

  private static MethodHandle virtual(Class<?> start, MethodInfo method) {
    MethodHandle call =
        MemberHandles.virtual(
            requireNonNull(MemberHandles.supertype(start, method.owner())), method);
    return method.is(ACC_STATIC) ? MethodHandles.dropArguments(call, 0, Object.class) : call;
  }

  /** Returns a {@code ()T} that runs the initialiser, or gives zero if there is none. */
  MethodHandle initialiser(Class<?> fieldType) {
    if (layer != null) {
      // A mixin that failed to weave lacks the method. Initialising it throws the real error.
      MixinClass.of(layer.code());
      Jvm.initialise(type);
    }
    try {
      return MemberHandles.erase(
          Jvm.in(type)
              .findStatic(type, SyntheticNames.INITIALISER + info.name(), methodType(fieldType)));
    } catch (ReflectiveOperationException hasNone) {
      return MemberHandles.erase(MethodHandles.zero(fieldType));
    }
  }
}

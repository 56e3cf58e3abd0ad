package io.protoweave.internal.objects.copy;

import io.protoweave.Combine;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.transform.plan.CombineRule;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Combines two values according to a {@link CombineRule}. If one is null, the other is the result.
 * Neither value is modified.
 */
public record ValueCombiner(Combine kind, Class<?> type, @Nullable MethodHandle reducer) {
  /** {@code holder} is the loaded {@link CombineRule#holder}. */
  public static ValueCombiner of(CombineRule rule, Class<?> holder, Type type) {
    MethodInfo reducer = rule.reducer(Jvm.pools().of(holder), type);
    return new ValueCombiner(
        rule.kind(),
        MemberHandles.load(type, holder.getClassLoader()),
        reducer == null ? null : MemberHandles.exact(holder, reducer));
  }

  @SuppressWarnings("unchecked")
  public @Nullable Object combine(@Nullable Object earlier, @Nullable Object later) {
    if (earlier == null || later == null) {
      return later == null ? earlier : later;
    }
    if (reducer != null) {
      return HandleCalls.call(reducer, earlier, later);
    }
    if (kind == Combine.LAST) {
      return later;
    }
    if (type == String.class) {
      return earlier.toString() + later;
    }
    if (earlier instanceof Map<?, ?> first) {
      Map<Object, Object> merged =
          first instanceof SortedMap<?, ?> sorted && type.isAssignableFrom(TreeMap.class)
              ? new TreeMap<>((SortedMap<Object, ?>) sorted)
              : new LinkedHashMap<>(first);
      merged.putAll((Map<?, ?>) later);
      return merged;
    }
    if (earlier instanceof Collection<?> first) {
      Collection<Object> joined =
          type.isAssignableFrom(ArrayList.class)
              ? new ArrayList<>(first)
              : new LinkedHashSet<>(first);
      if (first instanceof SortedSet<?> sorted && type.isAssignableFrom(TreeSet.class)) {
        joined = new TreeSet<>((SortedSet<Object>) sorted);
      }
      joined.addAll((Collection<?>) later);
      return joined;
    }
    int length = Array.getLength(earlier);
    Object joined = Array.newInstance(type.getComponentType(), length + Array.getLength(later));
    System.arraycopy(earlier, 0, joined, 0, length);
    System.arraycopy(later, 0, joined, length, Array.getLength(later));
    return joined;
  }
}

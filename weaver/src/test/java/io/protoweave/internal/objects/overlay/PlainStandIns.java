package io.protoweave.internal.objects.overlay;

import io.protoweave.internal.objects.copy.JdkWrappers;
import io.protoweave.internal.runtime.jvm.AgentPowers;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.LiveWeaver;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.lang.reflect.Type;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Makes overlays without an agent. Only containers have views here. */
final class PlainStandIns implements StandInFactory {
  static {
    Lookup trusted = trustedLookup();
    Object host =
        Proxy.newProxyInstance(
            AgentPowers.class.getClassLoader(),
            new Class<?>[] {AgentPowers.class},
            (p, m, a) -> trusted);
    Jvm.install((AgentPowers) host, new LiveWeaver(Jvm.pools(), name -> false, null, false), null);
  }

  private final Object lock;
  private final IdentityHashMap<Object, Object> views = new IdentityHashMap<>();

  private PlainStandIns(Object lock) {
    this.lock = lock;
  }

  /** Returns the view that {@code depth} localizations in a row give. */
  @SuppressWarnings("unchecked")
  static <T> T localize(T original, int depth) {
    Object view = original;
    for (int i = 0; i < depth; i++) {
      Object lock =
          tableOf(view) instanceof Overlay lower ? lower.edits().views.lock() : new Object();
      view = new PlainStandIns(lock).standInFor(view, Object.class);
    }
    return (T) view;
  }

  private static Object tableOf(Object view) {
    return view instanceof Overlay ? view : JdkWrappers.tableOf(view);
  }

  /** Overlays read fields of the JDK's containers, with a lookup that the agent would provide. */
  private static Lookup trustedLookup() {
    try {
      Class<?> type = Class.forName("sun.misc.Unsafe");
      Field instance = type.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      Object unsafe = instance.get(null);
      Object offset =
          type.getMethod("staticFieldOffset", Field.class)
              .invoke(unsafe, Lookup.class.getDeclaredField("IMPL_LOOKUP"));
      return (Lookup)
          type.getMethod("getObject", Object.class, long.class)
              .invoke(unsafe, Lookup.class, offset);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public Object lock() {
    return lock;
  }

  @Override
  public Object standInFor(Object source, Type declared) {
    if (hasStandIn(source) && !views.containsKey(source)) {
      Object content = JdkWrappers.contentOf(source);
      views.put(
          source,
          content == null
              ? Overlay.over(source, declared, this)
              : JdkWrappers.rewrap(source, standInFor(content, declared)));
    }
    return views.getOrDefault(source, source);
  }

  @Override
  public boolean hasStandIn(Object value) {
    return value instanceof Map || value instanceof List || value instanceof Set;
  }

  @Override
  public Object sourceOf(Object view) {
    return view;
  }

  @Override
  public boolean isWritten(Object view) {
    return view instanceof Overlay overlay
        && (overlay.edits().isEdited()
            || overlay.edits().nestedViews().stream().anyMatch(this::isWritten));
  }
}

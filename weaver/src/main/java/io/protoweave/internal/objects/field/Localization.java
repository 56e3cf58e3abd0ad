package io.protoweave.internal.objects.field;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.objects.copy.FrameworkProxies;
import io.protoweave.internal.objects.copy.GenericTypes;
import io.protoweave.internal.objects.copy.JdkRanges;
import io.protoweave.internal.objects.copy.JdkWrappers;
import io.protoweave.internal.objects.copy.ShallowCopier;
import io.protoweave.internal.objects.copy.SharingRules;
import io.protoweave.internal.objects.overlay.MapOverlayPart;
import io.protoweave.internal.objects.overlay.NestedStandIn;
import io.protoweave.internal.objects.overlay.Overlay;
import io.protoweave.internal.objects.overlay.StandInFactory;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.state.StateStorage;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Type;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The state of one call of {@code localize}. The localized object sees each container and each
 * {@code Delegating} object in its prototype's fields, at any depth, through a <em>stand-in</em>,
 * which keeps writes away from the original. Singletons and all other values are shared, even
 * mutable ones. Each value has one stand-in, so shared references and cycles are preserved.
 *
 * <p>The stand-in for a {@code Delegating} object is a derived object. For a map, list or set it is
 * an {@link Overlay}, if the declared type can hold one and one can follow that container. For a
 * JDK wrapper it is the same wrapper around the content's stand-in. Any other container is copied,
 * with stand-ins for its elements.
 */
public final class Localization implements StandInFactory {
  /** Guards all overlays. An object that is localized from a localized one shares its lock. */
  private final Object lock;

  private final WeakIdentityMap<Object, WeakReference<Object>> views = new WeakIdentityMap<>();
  private final WeakIdentityMap<Object, WeakReference<Object>> sources = new WeakIdentityMap<>();

  /**
   * For a container that must be copied, a type that no overlay has: that of a field which holds
   * it, or its own class if a range is tied to it.
   */
  private final WeakIdentityMap<Object, Type> fieldTypes = new WeakIdentityMap<>();

  /** The states of the objects that have been cloned, and of their clones. They share stand-ins. */
  private final WeakIdentityMap<LocalizedState, Boolean> cloned = new WeakIdentityMap<>();

  private final StandInGraph graph = new StandInGraph();
  private final RangeStandIns ranges = new RangeStandIns();

  /**
   * Steps that fill in stand-ins that still hold the original's values. They are queued to avoid
   * recursion.
   */
  private final Deque<Runnable> unfinished = new ArrayDeque<>();

  private WeakReference<@Nullable Object> root = new WeakReference<>(null);

  private Localization(Object lock) {
    this.lock = lock;
  }

  public static Object localize(Object objectOrProxy) {
    Object prototype = FrameworkProxies.unwrap(objectOrProxy, "Delegation.localize");
    Object above = prototype;
    while (above != null && of(above) == null) {
      above = FieldOwnership.prototypeOf(above);
    }
    Localization localization =
        new Localization(above == null ? new Object() : requireNonNull(of(above)).lock);
    synchronized (localization.lock) {
      Object child = localization.derive(prototype);
      localization.root = new WeakReference<>(child);
      localization.finish();
      return child;
    }
  }

  private static @Nullable Localization of(Object object) {
    LocalizedState state = LocalizedState.ifAny(object);
    return state == null ? null : state.localization;
  }

  /**
   * Reads a field that a localized object inherits. Each localized object in the prototype chain
   * wraps the value in its own stand-in, starting nearest the owner.
   */
  static @Nullable Object read(ManagedField field, Object object) {
    Deque<Object> localized = new ArrayDeque<>();
    Object owner = object;
    while (field.isInherited(owner)) {
      if (field.chain().isLocalized(owner)) {
        localized.push(owner);
      }
      owner = requireNonNull(field.chain().prototypeOf(owner));
    }
    Object value = field.readOwn(owner);
    for (Object each : localized) {
      value = requireNonNull(of(each)).follow(each, field.raw().field(), value);
    }
    return value;
  }

  /**
   * Returns the stand-in for a field's value. A stand-in that has been written to stays, even if
   * the prototype's field changes.
   */
  private @Nullable Object follow(Object owner, Field field, @Nullable Object value) {
    Map<Field, NestedStandIn> known = LocalizedState.of(owner).views;
    NestedStandIn view = known.get(field);
    if (view != null ? view.source() == value : !hasStandIn(value)) {
      return view != null ? view.view() : value;
    }
    synchronized (lock) {
      view =
          known.get(field) != null && isWritten(requireNonNull(known.get(field)).view(), owner)
              ? known.get(field)
              : NestedStandIn.of(value, typeOf(owner, field), this);
      if (view == null) {
        known.remove(field);
        return value;
      }
      known.put(field, view);
      return view.view();
    }
  }

  /** Whether an object has written to the stand-in of a field that it inherits. */
  static boolean hasWrittenInside(ManagedField field, Object object) {
    Localization localization = of(object);
    if (localization == null) {
      return false;
    }
    synchronized (localization.lock) {
      NestedStandIn view = LocalizedState.of(object).views.get(field.raw().field());
      return view != null && localization.isWritten(view.view(), object);
    }
  }

  /** Forgets what an object has written inside a field's value, at any depth. */
  static void drop(ManagedField field, Object object) {
    Localization localization = of(object);
    if (localization != null) {
      synchronized (localization.lock) {
        NestedStandIn view = LocalizedState.of(object).views.remove(field.raw().field());
        if (view != null) {
          localization.forgetWrappers(view.view());
          localization.forget(localization.graph.unwrap(view.view()), object);
        }
      }
    }
  }

  /**
   * Drops a wrapper, so that the next read creates it anew. The stand-in inside it may be replaced.
   */
  private void forgetWrappers(Object view) {
    Object source = sourceOf(view);
    if (graph.unwrap(view) != view && source != null) {
      views.remove(source);
    }
  }

  void noteClone(LocalizedState original, LocalizedState clone) {
    cloned.putIfAbsent(original, true);
    cloned.putIfAbsent(clone, true);
  }

  private boolean isHeldByClone(Object view, Object owner) {
    return cloned.keys().stream()
        .filter(state -> state != LocalizedState.of(owner))
        .flatMap(state -> state.views.values().stream())
        .anyMatch(held -> graph.unwrap(held.view()) == view);
  }

  /** A nested stand-in that the object also reaches some other way keeps its edits. */
  private void forget(Object view, Object owner) {
    Set<Object> kept = graph.reach(ownersOf(owner), List.of(view));
    for (Object nested : graph.reach(List.of(view), ownersOf(owner))) {
      // Reset an overlay rather than drop it, so that a read-only wrapper around it also follows
      // the original again.
      if (nested == view && view instanceof Overlay overlay && !isHeldByClone(view, owner)) {
        overlay.edits().reset();
      } else if (!kept.contains(nested) && sourceOf(nested) != nested) {
        views.remove(requireNonNull(sourceOf(nested)));
      }
    }
  }

  /**
   * Returns the objects at which a walk must stop. A back-reference to the owner does not make the
   * owner part of the value.
   */
  private List<Object> ownersOf(@Nullable Object owner) {
    List<Object> owners = new ArrayList<>();
    for (Object each : new @Nullable Object[] {root.get(), owner}) {
      if (each != null) {
        owners.add(each);
      }
    }
    return owners;
  }

  private boolean isWritten(Object view, @Nullable Object owner) {
    return graph.reach(List.of(view), ownersOf(owner)).stream().anyMatch(graph::isEdited);
  }

  @Override
  public boolean isWritten(Object view) {
    return isWritten(view, null);
  }

  @Override
  public Object lock() {
    return lock;
  }

  @Override
  public boolean hasStandIn(@Nullable Object value) {
    if (value == null || value instanceof String || value instanceof Number) {
      return false;
    }
    if (ObjectCopier.isContainer(value)) {
      return !SharingRules.isShared(value);
    }
    return ManagedLayout.of(value.getClass()).chain() != null
        && !ClassStacks.of(value.getClass()).plan().isSingleton();
  }

  @Override
  public @Nullable Object sourceOf(@Nullable Object view) {
    WeakReference<Object> known = view == null || !hasStandIn(view) ? null : sources.get(view);
    Object source = known == null ? null : known.get();
    return source == null ? view : source;
  }

  @Override
  public @Nullable Object standInFor(@Nullable Object source, Type declared) {
    Object view = begin(source, declared);
    finish();
    return view;
  }

  private void finish() {
    for (Runnable step = unfinished.poll(); step != null; step = unfinished.poll()) {
      step.run();
    }
  }

  private @Nullable Object begin(@Nullable Object source, Type declared) {
    if (source == null || !hasStandIn(source)) {
      return source;
    }
    WeakReference<Object> known = views.get(source);
    Object view = known == null ? null : known.get();
    if (view != null && GenericTypes.erasure(declared).isInstance(view)) {
      if (view instanceof Overlay overlay && graph.unwrap(view) == view) {
        overlay.edits().declareAs(declared);
      }
      return view;
    }
    if (ManagedLayout.of(source.getClass()).chain() != null) {
      // A proxy and the object behind it have one stand-in.
      Object target = FrameworkProxies.unwrap(source, "Delegation.localize");
      return target == source ? derive(source) : begin(target, declared);
    }
    return beginContainer(source, declared);
  }

  private Object beginContainer(Object source, Type declared) {
    Object content =
        source instanceof MapOverlayPart part ? part.map() : JdkWrappers.contentOf(source);
    Object view = content == null ? null : wrap(source, content, declared);
    view = view == null ? tie(source, declared) : view;
    if (view != null) {
      return remember(
          source, GenericTypes.erasure(declared).isInstance(view) ? view : copy(source, declared));
    }
    Type inField = fieldTypes.get(source);
    Object overlay = Overlay.over(source, inField == null ? declared : inField, this);
    Object own =
        overlay != null && GenericTypes.erasure(declared).isInstance(overlay)
            ? overlay
            : copy(source, declared);
    ranges.add(source, own);
    return remember(source, own);
  }

  /**
   * Returns the stand-in for a tied range: the same range of the whole container's copy. Returns
   * null if the range is not tied; see {@link RangeStandIns}.
   */
  private @Nullable Object tie(Object range, Type declared) {
    Object whole = ranges.tieOf(range);
    Object inside = whole == null ? null : begin(whole, declared);
    if (inside == null || inside instanceof Overlay) {
      return null;
    }
    Object view = ShallowCopier.fields(range);
    unfinished.add(() -> JdkRanges.moveTo(view, inside));
    graph.addWrapper(view, inside);
    return view;
  }

  /** Returns the same kind of wrapper around the stand-in of a wrapper's content. */
  private Object wrap(Object wrapper, Object content, Type declared) {
    boolean isOfMap = content instanceof Map && !(wrapper instanceof Map);
    Object inside = requireNonNull(begin(content, isOfMap ? Map.class : declared));
    Object mutex = JdkWrappers.mutexOf(wrapper);
    if (mutex != null && graph.unwrap(inside) instanceof Overlay overlay) {
      overlay.edits().readUnder(mutex);
    }
    Object view =
        wrapper instanceof MapOverlayPart part
            ? part.of((Map<?, ?>) inside)
            : inside == content ? wrapper : JdkWrappers.rewrap(wrapper, inside);
    if (view != inside && view != wrapper) {
      graph.addWrapper(view, inside);
    }
    return view;
  }

  /**
   * Copies a container that can have no overlay. The copy keeps writes local, but does not follow
   * later changes to the original.
   */
  private Object copy(Object source, Type declared) {
    Object copy = ObjectCopier.flat(source);
    Type elementType = elementTypeOf(source, declared);
    unfinished.add(
        () -> {
          List<Object> nested = new ArrayList<>();
          ShallowCopier.giveStorage(
              source,
              copy,
              ObjectCopier::flat,
              element -> {
                Object view = begin(element, elementType);
                if (view != null && view != element) {
                  nested.add(view);
                }
                return view;
              });
          StateStorage.cloned(copy);
          graph.addCopy(copy, nested);
        });
    return copy;
  }

  private static Type elementTypeOf(Object container, Type declared) {
    if (!container.getClass().isArray()) {
      return GenericTypes.argument(declared, container instanceof Map ? 1 : 0);
    }
    Class<?> actual = container.getClass().getComponentType();
    return declared instanceof GenericArrayType array
            && GenericTypes.erasure(array.getGenericComponentType()) == actual
        ? array.getGenericComponentType()
        : actual;
  }

  private Object remember(Object source, Object view) {
    views.remove(source);
    views.putIfAbsent(source, new WeakReference<>(view));
    sources.putIfAbsent(view, new WeakReference<>(source));
    return view;
  }

  private Object derive(Object prototype) {
    Object child = requireNonNull(HandleCalls.call(Deriver.DERIVE, prototype));
    requireNonNull(ManagedLayout.of(child.getClass()).chain()).localized.set(child, true);
    LocalizedState.of(child).localization = this;
    // If one field's declared type cannot hold an overlay, the container must be copied for every
    // field that refers to it.
    List<Object> containers = new ArrayList<>();
    for (RawField field : RawField.allOf(child.getClass())) {
      Object value = field.isPlumbing() ? null : field.get(child);
      if (value instanceof Collection || value instanceof Map) {
        containers.add(value);
        if (!isWide(field.field().getType())) {
          fieldTypes.putIfAbsent(value, typeOf(child, field.field()));
        }
      }
    }
    if (containers.size() > 1) {
      ranges.tieAmong(containers).forEach(whole -> fieldTypes.putIfAbsent(whole, whole.getClass()));
    }
    unfinished.add(() -> localizeFinalFields(child));
    return remember(prototype, child);
  }

  private static boolean isWide(Class<?> type) {
    return type.isAssignableFrom(Map.class)
        || type.isAssignableFrom(List.class)
        || type.isAssignableFrom(Set.class);
  }

  private void localizeFinalFields(Object child) {
    for (RawField field : Deriver.copied(child.getClass())) {
      Object source = field.get(child);
      // An inner class's outer instance is not part of its data.
      if (source != null && !field.field().getName().startsWith("this$")) {
        Object view = requireNonNull(begin(source, typeOf(child, field.field())));
        if (view != source) {
          field.set(child, view);
          LocalizedState.of(child).views.put(field.field(), new NestedStandIn(source, view));
        }
      }
    }
  }

  private static Type typeOf(Object owner, Field field) {
    return GenericTypes.asMemberOf(owner.getClass(), field.getGenericType());
  }
}

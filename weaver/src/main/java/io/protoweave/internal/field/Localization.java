package io.protoweave.internal.field;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.copy.Outline;
import io.protoweave.internal.copy.Sharing;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.GenericTypes;
import io.protoweave.internal.jvm.RawField;
import io.protoweave.internal.overlay.Follower;
import io.protoweave.internal.overlay.Overlay;
import io.protoweave.internal.overlay.Scope;
import io.protoweave.internal.stack.ClassStacks;
import io.protoweave.internal.util.WeakIdentityMap;
import java.lang.ref.WeakReference;
import java.lang.reflect.Type;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One localized object, and the views that it has made of what its prototype reaches. A value has
 * one view, so sharing and cycles are as in the original.
 */
public final class Localization implements Scope {
  private final WeakIdentityMap<Object, WeakReference<Object>> views = new WeakIdentityMap<>();

  private final WeakIdentityMap<Object, Outline> copies = new WeakIdentityMap<>();

  /** Derived objects whose final fields still hold the original's values. */
  private final Deque<Object> unfinished = new ArrayDeque<>();

  private Localization() {}

  public static Object localize(Object prototype) {
    Localization scope = new Localization();
    synchronized (scope) {
      Object child = scope.derive(prototype);
      scope.finish();
      return child;
    }
  }

  /**
   * Reads a field that a localized object inherits. Each localized object on the way has its view.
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
      value = followerOf(field, Notes.of(each)).follow(value);
    }
    return value;
  }

  private static Follower followerOf(ManagedField field, Notes notes) {
    synchronized (notes) {
      if (notes.get(field) == null) {
        notes.put(
            field,
            new Follower(
                (Scope) requireNonNull(notes.get(Scope.class)),
                field.raw().field().getGenericType()));
      }
      return (Follower) requireNonNull(notes.get(field));
    }
  }

  @Override
  public synchronized @Nullable Object viewOf(@Nullable Object source, Type declared) {
    Object view = begin(source, declared);
    finish();
    return view;
  }

  private @Nullable Object begin(@Nullable Object source, Type declared) {
    if (source == null || !hasView(source)) {
      return source;
    }
    WeakReference<Object> known = views.get(source);
    Object view = known == null ? null : known.get();
    if (GenericTypes.erasure(declared).isInstance(view)) {
      return view;
    }
    if (Layout.of(source.getClass()).chain() != null) {
      return derive(source);
    }
    view = Overlay.over(source, declared, this);
    if (view == null) {
      // No view is of its type. A copy does not follow the original, but writes stay in it.
      view = requireNonNull(Copies.deep(source));
      copies.putIfAbsent(view, Outline.of(view));
    }
    return remember(source, view);
  }

  @Override
  public boolean hasView(@Nullable Object value) {
    if (Copies.isContainer(value)) {
      return !Sharing.isShared(value);
    }
    return value != null
        && Layout.of(value.getClass()).chain() != null
        && !ClassStacks.of(value.getClass()).plan().isSingleton();
  }

  private Object remember(Object source, Object view) {
    views.remove(source);
    views.putIfAbsent(source, new WeakReference<>(view));
    return view;
  }

  private Object derive(Object prototype) {
    Object child = requireNonNull(Calls.call(Deriver.DERIVE, prototype));
    requireNonNull(Layout.of(child.getClass()).chain()).localized.set(child, true);
    Notes.of(child).put(Scope.class, this);
    unfinished.add(child);
    return remember(prototype, child);
  }

  private void finish() {
    for (Object child = unfinished.poll(); child != null; child = unfinished.poll()) {
      for (RawField field : Deriver.copied(child.getClass())) {
        // An inner class's outer object is no part of it.
        if (!field.field().getName().startsWith("this$")) {
          Follower follower = new Follower(this, field.field().getGenericType());
          Object source = field.get(child);
          field.set(child, follower.start(source, begin(source, field.field().getGenericType())));
          Notes.of(child).put(field, follower);
        }
      }
    }
  }

  @Override
  public synchronized boolean isTouched(Object view) {
    Set<Object> met = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Object> open = new ArrayDeque<>(List.of(view));
    for (Object at = open.poll(); at != null; at = open.poll()) {
      if (isEdited(at)) {
        return true;
      }
      for (Object part : partsOf(at)) {
        Object inside = part instanceof Follower follower ? follower.ownView() : null;
        if (inside != null && met.add(inside)) {
          open.add(inside);
        }
      }
    }
    return false;
  }

  private static Collection<?> partsOf(Object view) {
    Notes notes = Layout.of(view.getClass()).chain() == null ? null : Notes.ifAny(view);
    return view instanceof Overlay overlay
        ? overlay.followers()
        : notes == null ? List.of() : notes.all();
  }

  private boolean isEdited(Object view) {
    Outline asCopied = copies.get(view);
    if (asCopied != null) {
      return !asCopied.describes(view);
    }
    return view instanceof Overlay overlay
        ? overlay.isEdited()
        : Layout.of(view.getClass()).fields().stream().anyMatch(field -> !field.isInherited(view));
  }
}

package io.protoweave.internal.overlay;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;

/**
 * The view of whatever the original holds in one place. When the original puts another value there,
 * the view follows, unless it has been written to.
 */
public final class Follower {
  private final Scope scope;
  private final Type declared;
  private @Nullable Object source;
  private @Nullable Object view;

  public Follower(Scope scope, Type declared) {
    this.scope = scope;
    this.declared = declared;
  }

  public @Nullable Object follow(@Nullable Object now) {
    synchronized (scope) {
      if (now != source && !isTouched()) {
        view = scope.viewOf(now, declared);
        source = now;
      }
      return view;
    }
  }

  /** Starts with a view that was made elsewhere, and returns it. */
  public @Nullable Object start(@Nullable Object first, @Nullable Object itsView) {
    source = first;
    view = itsView;
    return view;
  }

  boolean isTouched() {
    Object own = ownView();
    return own != null && scope.isTouched(own);
  }

  /** Returns the view, unless it is the original's own value. */
  public @Nullable Object ownView() {
    return view == source ? null : view;
  }
}

package io.protoweave.internal.support;

import java.security.PrivilegedAction;

/** A {@link ClassValue} that computes its values with the agent's permissions. */
public abstract class PerClass<T> extends ClassValue<T> {
  /** Makes the value. Under a race it may run twice, and all callers get one of the results. */
  protected abstract T make(Class<?> type);

  @Override
  protected final T computeValue(Class<?> type) {
    return Privileged.get(
        new PrivilegedAction<T>() {
          @Override
          public T run() {
            return make(type);
          }
        });
  }
}

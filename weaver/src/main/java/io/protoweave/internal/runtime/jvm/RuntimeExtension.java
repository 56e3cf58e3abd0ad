package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/**
 * The extension point through which the run time calls the features built on top of it. The object
 * model implements it, so that stacks, state and linking need not know about prototypes, attributes
 * or copies.
 */
public interface RuntimeExtension {
  /** Links a call site of a kind that belongs to the extension. */
  MethodHandle link(Class<?> caller, SiteSpec spec, MethodType type);

  /** Returns a handle that reads or writes a field as its class's own code would. */
  MethodHandle fieldAccess(Class<?> declarer, FieldInfo field, boolean write);

  /**
   * Returns {@code (self)void} to run after a class's constructor and {@code @Init} methods, or
   * null.
   */
  @Nullable MethodHandle afterConstructor(Class<?> type, ClassPlan plan);

  /**
   * Returns {@code (earlier, later)Object}, which combines two results of a {@code @Fold} method.
   */
  MethodHandle combiner(Class<?> holder, MethodInfo method);

  /**
   * Whether objects of a class may borrow layers from other objects, as a derived object does from
   * its prototype. Their stored layers can then be out of date, and must be read through {@link
   * #currentState} or {@link #stateReader}.
   */
  boolean borrowsLayers(ClassPlan plan);

  /** Returns the state array of such an object, with its layers up to date. */
  @Nullable Object[] currentState(Object borrower);

  /** Returns {@link #currentState} as a handle, for objects of one class. */
  MethodHandle stateReader(Class<?> borrowerType);

  /** Whether a framework has generated a class to stand in for other objects, and pass calls on. */
  boolean isFrameworkProxy(Class<?> type);

  /** Copies one piece of state for a clone of its owner. */
  Object copyState(Object state);

  /** Returns a new object of the same class with the same fields. */
  Object copyFields(Object object);

  /** Called with a fresh clone of a marked object, before the clone gets its own state. */
  void cloned(Object clone);
}

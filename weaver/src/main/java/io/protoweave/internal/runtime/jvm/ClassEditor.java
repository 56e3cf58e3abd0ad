package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.transform.read.ClassPool;
import java.lang.invoke.CallSite;
import java.lang.invoke.MethodType;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What the core asks of the patches that are edited classes. There is no editor until the JVM's
 * first such patch.
 */
public interface ClassEditor {
  /**
   * Returns the class file that the weaver is to start from, or null to take it as it is. It runs
   * inside a transformer.
   *
   * @param isNew whether the class is being defined, as opposed to retransformed
   */
  byte @Nullable [] rewrite(ClassPool pool, String name, byte[] bytes, boolean isNew);

  /** Whether a class that is being defined must call {@link #arrived} before its own code runs. */
  boolean awaits(ClassPool pool, String name);

  void arrived(Class<?> type);

  /** Whether one of a class's constructors holds the code of added ones. */
  boolean hostsConstructors(Class<?> type);

  /** Gives a copy the added fields of its original. */
  void copyAddedFields(Object original, Object copy);

  /** Replaces the reference in each of an object's added fields. */
  void replaceAddedFields(Object owner, UnaryOperator<@Nullable Object> change);

  CallSite link(Class<?> caller, SiteSpec spec, MethodType type);
}

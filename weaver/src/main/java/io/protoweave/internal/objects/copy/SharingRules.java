package io.protoweave.internal.objects.copy;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.PerClass;
import java.lang.ref.Reference;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.security.Provider;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.StringJoiner;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Decides, by class, which objects a copy shares with its original: immutable values, and objects
 * such as threads or open resources that must not be duplicated.
 */
public final class SharingRules {
  /**
   * A class of the JDK holds data if it is a subtype of one of these, or is nested in such a
   * subtype. {@link #holdsData} adds a few more, such as the atomics, and leaves out {@code
   * Locale}. The JDK's other classes are values or resources.
   */
  private static final List<Class<?>> HOLDERS =
      List.of(
          Cloneable.class,
          Collection.class,
          Map.class,
          Map.Entry.class,
          Collections.class,
          Arrays.class,
          Optional.class,
          StringBuilder.class,
          StringBuffer.class,
          StringJoiner.class,
          ReentrantLock.class);

  private static final List<Class<?>> RESOURCES =
      List.of(
          Thread.class,
          ClassLoader.class,
          Reference.class,
          AutoCloseable.class,
          Executor.class,
          Future.class,
          Throwable.class,
          Proxy.class);

  /**
   * These coordinate threads or belong to the platform, as do the classes of {@code
   * java.util.concurrent} that hold no data. A field-by-field copy of one would not work.
   */
  private static final List<Class<?>> SERVICES =
      List.of(
          Thread.class,
          ClassLoader.class,
          Reference.class,
          Executor.class,
          Future.class,
          ThreadLocal.class,
          Timer.class,
          TimerTask.class,
          SecureRandom.class,
          Provider.class);

  private static final ClassValue<Boolean> SHARED =
      new PerClass<>() {
        @Override
        protected Boolean make(Class<?> type) {
          return decide(type);
        }
      };

  private SharingRules() {}

  public static boolean isShared(@Nullable Object value) {
    return value == null
        || (value.getClass().isArray()
            ? Array.getLength(value) == 0
            : SHARED.get(value.getClass()));
  }

  /** Whether every value of a declared type is shared. */
  public static boolean isAlwaysShared(Class<?> type) {
    return type.isPrimitive()
        || type.isEnum()
        || (Jvm.isJdk(type)
            && !type.isArray()
            && Modifier.isFinal(type.getModifiers())
            && SHARED.get(type));
  }

  /** Whether instances are shared because their identity matters, even though they are mutable. */
  public static boolean isUnique(Class<?> type) {
    return isAny(type, RESOURCES)
        || (!Jvm.isJdk(type) && isService(type))
        || MemberHandles.supertype(type, ApiNames.SINGLETON) != null
        || MemberHandles.supertype(type, ApiNames.MIXIN) != null;
  }

  /**
   * Whether a class is or extends a JDK class whose instances cannot work as copies, such as an
   * executor.
   */
  static boolean isService(Class<?> type) {
    Class<?> base = jdkClassOf(type);
    String name = base.getPackageName();
    return isAny(type, SERVICES)
        || base.getName().equals("java.util.logging.Logger")
        || (name.startsWith("java.util.concurrent") && !holdsData(base));
  }

  /** Returns the class itself or its nearest superclass that belongs to the JDK. */
  static Class<?> jdkClassOf(Class<?> type) {
    Class<?> base = type;
    while (!Jvm.isJdk(base)) {
      base = base.isInterface() ? Object.class : base.getSuperclass();
    }
    return base;
  }

  private static boolean decide(Class<?> type) {
    if (type.isHidden() || Enum.class.isAssignableFrom(type) || isUnique(type) || isService(type)) {
      return true;
    }
    // This includes a class without fields, whose instances may be sentinels compared by identity.
    return (Jvm.isJdk(type) && !holdsData(type))
        || RawField.allOf(type).stream()
            .allMatch(
                raw ->
                    Modifier.isFinal(raw.field().getModifiers())
                        && isAlwaysShared(raw.field().getType()));
  }

  static boolean holdsData(Class<?> type) {
    boolean holds =
        type == Random.class
            || type == AbstractQueuedSynchronizer.ConditionObject.class
            || type.getName().startsWith("java.nio.Heap")
            || type.getPackageName().equals(AtomicLong.class.getPackageName());
    for (Class<?> at = type; at != null && at != Locale.class; at = at.getEnclosingClass()) {
      holds |= isAny(at, HOLDERS);
    }
    return holds;
  }

  private static boolean isAny(Class<?> type, List<Class<?>> supertypes) {
    return supertypes.stream().anyMatch(supertype -> supertype.isAssignableFrom(type));
  }
}

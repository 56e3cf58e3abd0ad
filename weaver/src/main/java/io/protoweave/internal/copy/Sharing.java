package io.protoweave.internal.copy;

import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.jvm.RawField;
import io.protoweave.internal.read.Api;
import java.lang.ref.Reference;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** Which objects a copy shares with its original: those that cannot change, or be doubled. */
public final class Sharing {
  /**
   * The JDK's classes that hold data, with those nested in them. The rest are values or resources.
   */
  private static final List<Class<?>> HOLDERS =
      List.of(
          Collection.class,
          Map.class,
          Map.Entry.class,
          Collections.class,
          Arrays.class,
          Optional.class,
          Date.class,
          Calendar.class,
          BitSet.class,
          StringBuilder.class,
          StringBuffer.class,
          StringJoiner.class);

  private static final List<Class<?>> RESOURCES =
      List.of(
          Thread.class,
          ClassLoader.class,
          Reference.class,
          AutoCloseable.class,
          Executor.class,
          java.util.concurrent.Future.class,
          Throwable.class,
          java.lang.reflect.Proxy.class);

  private static final ClassValue<Boolean> SHARED =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return decide(type);
        }
      };

  private Sharing() {}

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
        || (!type.isArray() && Modifier.isFinal(type.getModifiers()) && SHARED.get(type));
  }

  /** Whether an object is shared although it can change. */
  public static boolean isUnique(Class<?> type) {
    return isAny(type, RESOURCES)
        || Members.supertype(type, Api.SINGLETON) != null
        || Members.supertype(type, Api.MIXIN) != null;
  }

  private static boolean decide(Class<?> type) {
    if (type.isHidden() || Enum.class.isAssignableFrom(type) || isUnique(type)) {
      return true;
    }
    if (!Jvm.isJdk(type)) {
      // An object without fields has only its identity, as a sentinel does.
      return RawField.allOf(type).isEmpty();
    }
    boolean holds =
        type.getPackageName().equals(LongAdder.class.getPackageName())
            || type.getPackageName().equals("java.util.concurrent.locks");
    for (Class<?> at = type; at != null; at = at.getEnclosingClass()) {
      holds |= isAny(at, HOLDERS);
    }
    return !holds || RawField.allOf(type).isEmpty();
  }

  private static boolean isAny(Class<?> type, List<Class<?>> supertypes) {
    return supertypes.stream().anyMatch(supertype -> supertype.isAssignableFrom(type));
  }
}

package io.protoweave.agent.internal.watch;

import java.io.File;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalAmount;
import java.util.Currency;
import java.util.Date;
import java.util.Locale;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The JDK's value classes, whose text can be had without running code of the application. */
final class JdkValues {
  /** Writing a number in decimal takes more than linear time, so a larger one is only described. */
  private static final int MOST_BITS = 512;

  /** Their {@code toString} uses only JDK code. A subclass does not count, since it may not. */
  private static final Set<Class<?>> PRINTABLE =
      Set.of(UUID.class, URI.class, File.class, Locale.class, Currency.class, Pattern.class);

  private JdkValues() {}

  /** Whether it is a primitive's wrapper. */
  static boolean isBoxed(Object value) {
    return value instanceof Integer
        || value instanceof Long
        || value instanceof Boolean
        || value instanceof Double
        || value instanceof Float
        || value instanceof Character
        || value instanceof Short
        || value instanceof Byte;
  }

  /** Whether what a watch shows of the value can never change. */
  static boolean isImmutable(@Nullable Object value) {
    return value == null
        || value instanceof String
        || isBoxed(value)
        || (!(value instanceof Date) && textOf(value) != null);
  }

  /** Returns the text of a value, or null if it is not of such a class. */
  @SuppressWarnings("JavaUtilDate")
  static @Nullable String textOf(Object value) {
    Class<?> type = value.getClass();
    if (value instanceof Enum<?> constant) {
      return constant.name();
    }
    if (value instanceof Class<?> named) {
      return named.getTypeName() + ".class";
    }
    if (type == BigInteger.class) {
      return number(value, (BigInteger) value);
    }
    if (type == BigDecimal.class) {
      return number(value, ((BigDecimal) value).unscaledValue());
    }
    if (value instanceof Date date && JdkAccess.isJdk(type)) {
      // Date.toString uses the default time zone, which may be a class of the application.
      return Instant.ofEpochMilli(date.getTime()).toString();
    }
    return PRINTABLE.contains(type) || isTimeOrPath(value) ? value.toString() : null;
  }

  private static boolean isTimeOrPath(Object value) {
    if (value instanceof TemporalAccessor
        || value instanceof TemporalAmount
        || value instanceof ZoneId) {
      return value.getClass().getPackageName().equals("java.time");
    }
    return value instanceof Path && value.getClass().getPackageName().equals("sun.nio.fs");
  }

  private static String number(Object value, BigInteger digits) {
    return digits.bitLength() <= MOST_BITS
        ? value.toString()
        : "<a number of " + digits.bitLength() + " bits>";
  }
}

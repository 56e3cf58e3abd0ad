package io.protoweave.agent.internal.cli;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;

/** Reads a span of time such as {@code 1h30m}. */
final class Lifetime implements CommandLine.ITypeConverter<Duration> {
  private static final Pattern PART = Pattern.compile("\\G(\\d{1,7})(ms|s|m|h|d)");
  private static final Map<String, ChronoUnit> UNITS =
      Map.of(
          "ms",
          ChronoUnit.MILLIS,
          "s",
          ChronoUnit.SECONDS,
          "m",
          ChronoUnit.MINUTES,
          "h",
          ChronoUnit.HOURS,
          "d",
          ChronoUnit.DAYS);

  @Override
  public Duration convert(String text) {
    Duration total = Duration.ZERO;
    int end = 0;
    for (Matcher part = PART.matcher(text); part.find(); end = part.end()) {
      total = total.plus(Long.parseLong(part.group(1)), requireNonNull(UNITS.get(part.group(2))));
    }
    if (end != text.length() || total.isZero()) {
      throw new CommandLine.TypeConversionException(
          "'" + text + "' is not a time above zero with a unit, such as 30s, 10m, 1h30m or 2d");
    }
    return total;
  }
}

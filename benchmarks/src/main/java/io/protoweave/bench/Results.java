package io.protoweave.bench;

import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The figures of one run, by name. */
final class Results {
  /** {@code bytes} is for each call, and not a number where it was not measured. */
  record Figure(double value, double bytes) {}

  private final Map<String, Figure> figures = new TreeMap<>();

  void put(String name, double value, double bytes) {
    figures.put(name, new Figure(value, bytes));
    System.out.printf(Locale.ROOT, "%-44s %10.3f%n", name, value);
  }

  @Nullable Figure find(String name) {
    return figures.get(name);
  }
}

package io.protoweave.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Locale;

/** Sets each figure against its baseline and target, as Markdown. */
final class Tables {
  /** Columns: the work, its figure, what it is set against, that figure, and the target, if any. */
  private static final String ROWS = "rows.txt";

  private Tables() {}

  /** One comparison. A target that starts with {@code +} is a difference; any other is a ratio. */
  private record Row(String work, String name, String against, String baseline, String target) {}

  static String render(Results results) throws IOException {
    StringBuilder text = new StringBuilder();
    String unit = "";
    try (InputStream in = requireNonNull(Tables.class.getResourceAsStream("/" + ROWS))) {
      for (String line :
          new String(in.readAllBytes(), StandardCharsets.UTF_8)
              .lines()
              .filter(each -> !each.isBlank())
              .toList()) {
        String[] cells = line.split("\\s*\\|\\s*", -1);
        if (line.startsWith("#")) {
          unit = cells[1];
          text.append("\n")
              .append(cells[0])
              .append("\n\n| Work | ")
              .append(unit)
              .append(" | Against | Ratio | Target |")
              .append(isCalls(unit) ? " Bytes |" : "");
          text.append("\n|---|--:|---|--:|--:|").append(isCalls(unit) ? "--:|\n" : "\n");
        } else {
          text.append(
              render(
                  new Row(cells[0], cells[1], cells[2], cells[3], cells[4]),
                  results,
                  isCalls(unit)));
        }
      }
    }
    return text.toString();
  }

  private static boolean isCalls(String unit) {
    return unit.equals("ns");
  }

  private static String render(Row row, Results results, boolean withBytes) {
    Results.Figure figure = results.find(row.name());
    Results.Figure baseline =
        row.baseline().isEmpty() ? new Results.Figure(0, 0) : results.find(row.baseline());
    if (figure == null || baseline == null) {
      return "";
    }
    boolean isDifference = row.target().startsWith("+");
    double compared =
        isDifference ? figure.value() - baseline.value() : figure.value() / baseline.value();
    String shown = isDifference ? "+" + number(compared) : number(compared) + "x";
    boolean missed = !row.target().isEmpty() && compared > Double.parseDouble(row.target());
    String against =
        row.baseline().isEmpty() ? row.against() : row.against() + ", " + number(baseline.value());
    return "| %s | %s | %s | %s | %s |%s%n"
        .formatted(
            row.work(),
            number(figure.value()),
            against,
            Double.isInfinite(compared) ? "" : missed ? "**" + shown + "**" : shown,
            row.target().isEmpty() || isDifference ? row.target() : row.target() + "x",
            withBytes ? " " + Math.round(figure.bytes()) + " |" : "");
  }

  static String number(double value) {
    return String.format(
        Locale.ROOT, value >= 100 ? "%,.0f" : value >= 10 ? "%.1f" : "%.2f", value);
  }
}

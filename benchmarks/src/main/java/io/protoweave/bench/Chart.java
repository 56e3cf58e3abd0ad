package io.protoweave.bench;

import java.util.List;
import java.util.Locale;

/** Draws the cost of a wrapped call beside the peers, as SVG, on a logarithmic scale. */
final class Chart {
  private static final int LEFT = 270;
  private static final int DECADE = 120;
  private static final int DECADES = 4;
  private static final int ROW = 26;
  private static final int TOP = 46;

  private static final List<List<String>> BARS =
      List.of(
          List.of("Protoweave before advice", "UnmarkedClass.call:before"),
          List.of("Protoweave around advice", "UnmarkedClass.call:around"),
          List.of("Protoweave lambda", "UnmarkedClass.call:lambda"),
          List.of("Byte Buddy Advice", "ByteBuddyAdvice.before"),
          List.of("AspectJ before", "AspectjWeaving.before"),
          List.of("AspectJ around, code style", "AspectjWeaving.codeStyle"),
          List.of("AspectJ around, annotation style", "AspectjWeaving.annotationStyle"),
          List.of("Groovy metaClass", "GroovyMetaClass.around"),
          List.of("Byteman, compiled rule", "BytemanRule.before"));

  private Chart() {}

  static String render(Results results) {
    int bottom = TOP + BARS.size() * ROW;
    StringBuilder svg = new StringBuilder();
    svg.append(
        format(
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='13'>%n",
            LEFT + DECADE * DECADES + 30, bottom + 30));
    svg.append("<rect width='100%' height='100%' fill='white'/>\n");
    svg.append(
        "<text x='12' y='24' font-weight='bold'>Time of a counted call, as a multiple of the same code by hand</text>\n");
    for (int power = 0; power <= DECADES - 1; power++) {
      double x = x(Math.pow(10, power));
      svg.append(
          format(
              "<line x1='%.0f' x2='%<.0f' y1='%d' y2='%d' stroke='#ccc'/>%n", x, TOP - 6, bottom));
      svg.append(
          format(
              "<text x='%.0f' y='%d' text-anchor='middle' fill='#555'>%,.0fx</text>%n",
              x, bottom + 18, Math.pow(10, power)));
    }
    Results.Figure byHand = results.find("ByHand.before");
    for (int i = 0; i < BARS.size(); i++) {
      String label = BARS.get(i).get(0);
      Results.Figure figure = results.find(BARS.get(i).get(1));
      if (figure != null && byHand != null) {
        double ratio = figure.value() / byHand.value();
        int y = TOP + i * ROW;
        svg.append(
            format("<text x='%d' y='%d' text-anchor='end'>%s</text>%n", LEFT - 8, y + 14, label));
        svg.append(
            format(
                "<rect x='%d' y='%d' width='%.1f' height='18' fill='%s'/>%n",
                LEFT, y, x(ratio) - LEFT, label.startsWith("Protoweave") ? "#1f6feb" : "#8c959f"));
        svg.append(
            format(
                "<text x='%.1f' y='%d'>%sx</text>%n", x(ratio) + 6, y + 14, Tables.number(ratio)));
      }
    }
    return svg.append("</svg>\n").toString();
  }

  /** The axis starts at a half, so that a bar of 1x can be seen. */
  private static double x(double ratio) {
    return LEFT + DECADE * Math.log10(2 * ratio);
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private static String format(String template, Object... values) {
    return String.format(Locale.ROOT, template, values);
  }
}

package com.acme.corpus;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The counts in {@code docs/compatibility.md}, which the corpus must reach. */
final class ManualCounts {
  private ManualCounts() {}

  /** Returns the first three numbers of the table row whose first cell starts with these words. */
  static List<Long> row(String label) throws IOException {
    Matcher row =
        find(
            "(?m)^\\| " + Pattern.quote(label) + " [^|]*\\| ([\\d,]+) \\| ([\\d,]+) \\| ([\\d,]+)");
    return Stream.of(1, 2, 3).map(row::group).map(ManualCounts::number).toList();
  }

  /** Returns the number that follows some words of the text. */
  static long after(String words) throws IOException {
    return number(find(words.replace(" ", "\\s+") + "\\s+([\\d,]+)").group(1));
  }

  private static Matcher find(String pattern) throws IOException {
    Matcher matcher =
        Pattern.compile(pattern)
            .matcher(Files.readString(Project.ROOT.resolve("docs/compatibility.md")));
    assertThat(matcher.find()).as("the manual has %s", pattern).isTrue();
    return matcher;
  }

  private static long number(String text) {
    return Long.parseLong(text.replace(",", ""));
  }
}

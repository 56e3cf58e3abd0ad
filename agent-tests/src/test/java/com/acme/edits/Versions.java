package com.acme.edits;

import com.acme.support.Javac;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Two versions of a source in one text. {@code «old→new»} marks each place where they differ. */
final class Versions {
  private static final Pattern DIFFERENCE = Pattern.compile("«([^→]*)→([^»]*)»");

  private Versions() {}

  static String before(String source) {
    return DIFFERENCE.matcher(source).replaceAll("$1");
  }

  static String after(String source) {
    return DIFFERENCE.matcher(source).replaceAll("$2");
  }

  /**
   * Compiles the old version, with the names of its variables. A source that has no class in that
   * version is left out.
   */
  static Path compileOld(Path classes, String... sources) {
    return Javac.compile(classes, List.of("-g"), only(Versions::before, sources));
  }

  static Path compileNew(Path classes, String... sources) {
    return Javac.compile(classes, List.of("-g"), only(Versions::after, sources));
  }

  static String[] only(UnaryOperator<String> version, String... sources) {
    return Stream.of(sources)
        .map(version)
        .filter(source -> source.contains("{"))
        .toArray(String[]::new);
  }

  /** Starts a service on the old version, in {@code folder/app}. */
  static Service start(Path folder, List<String> flags, String... sources) throws IOException {
    compileOld(folder.resolve("app"), sources);
    return Service.start(folder, flags);
  }
}

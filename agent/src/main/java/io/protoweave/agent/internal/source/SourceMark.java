package io.protoweave.agent.internal.source;

import io.protoweave.agent.internal.compile.ClassFamily;
import io.protoweave.internal.edit.diff.Digests;
import io.protoweave.internal.support.Types;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The comment that starts a decompiled source.
 *
 * @param family the internal name of the top-level class
 * @param version a hash of the class files that it shows
 * @param text a hash of the decompiler's text for them
 */
record SourceMark(String family, String version, String text) {
  private static final int DIGITS = 12;

  /** Allows for a formatter that has wrapped the comment. */
  private static final Pattern MARK =
      Pattern.compile(
          "Decompiled by Protoweave from (\\S+), version (\\p{XDigit}+)-(\\p{XDigit}+)"
              .replace(" ", "[\\s/*]+"));

  static SourceMark of(ClassFamily family, String text) {
    return new SourceMark(family.name(), versionOf(family), Digests.of(text).substring(0, DIGITS));
  }

  static String versionOf(ClassFamily family) {
    return family.version().substring(0, DIGITS);
  }

  /** Looks for the mark among the comments before a source's first token. */
  static @Nullable SourceMark in(String source) {
    Matcher mark = MARK.matcher(source).region(0, JavaTokens.skipBlanks(source, 0));
    return mark.find()
        ? new SourceMark(
            JavaTokens.unescape(mark.group(1)).replace('.', '/'), mark.group(2), mark.group(3))
        : null;
  }

  String comment() {
    return "// Decompiled by Protoweave from "
        + Types.spell(family)
        + ", version "
        + version
        + "-"
        + text
        + "\n// Keep this comment: with it, apply and pack change only the members that you edit.\n";
  }
}

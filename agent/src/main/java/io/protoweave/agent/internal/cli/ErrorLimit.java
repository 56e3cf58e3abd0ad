package io.protoweave.agent.internal.cli;

import io.protoweave.internal.hotfix.PatchBundle;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/**
 * The option that {@code apply} and {@code pack} share for a patch that is to come off by itself.
 */
final class ErrorLimit {
  @Option(
      names = "--revert-after-errors",
      paramLabel = "N",
      converter = Positive.class,
      description = "Takes the patch off once its own code has thrown this many exceptions.")
  int errors;

  static final class Positive implements CommandLine.ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      if (!text.matches("[1-9]\\d{0,8}")) {
        throw new CommandLine.TypeConversionException("Give a whole number from 1 on.");
      }
      return Integer.valueOf(text);
    }
  }

  /** Returns the patch with this limit, if one is given, in the place of any that it has. */
  PatchBundle applyTo(PatchBundle bundle) {
    return errors == 0 ? bundle : bundle.revertingAfter(errors);
  }
}

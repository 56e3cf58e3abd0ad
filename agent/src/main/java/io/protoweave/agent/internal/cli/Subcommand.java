package io.protoweave.agent.internal.cli;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.TerminalText;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The base class of all commands. Picocli fills in the annotated fields. */
@SuppressWarnings("NullAway.Init")
abstract class Subcommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Shows this help.")
  boolean help;

  abstract void run() throws IOException;

  /** Checks that the arguments are consistent, and throws a {@link #misuse} if they are not. */
  void checkUsage() {}

  @Override
  public final Integer call() throws IOException {
    checkUsage();
    run();
    return 0;
  }

  void print(String line) {
    printIndented(0, line);
  }

  void printIndented(int depth, String line) {
    spec.commandLine().getOut().println("  ".repeat(depth) + TerminalText.line(line));
  }

  /**
   * Prints what a patch changes in each edited class, the methods that its mixins change, and what
   * will not take effect.
   */
  void printChanges(
      Map<String, List<String>> edited, List<String> layered, Map<String, List<String>> notes) {
    edited.forEach(this::printList);
    layered.forEach(method -> printIndented(1, method));
    if (!notes.isEmpty()) {
      print("Unlike after a restart:");
      notes.forEach((heading, cases) -> printList(heading + ":", cases));
    }
  }

  private void printList(String heading, List<String> lines) {
    printIndented(1, heading);
    lines.forEach(line -> printIndented(2, line));
  }

  void warn(String line) {
    spec.commandLine().getErr().println("warning: " + TerminalText.line(line));
  }

  /**
   * Prints a multi-line warning from the weaver: what is wrong, where, and what to write instead.
   */
  void explain(String warning) {
    List<String> lines = warning.lines().toList();
    warn(lines.get(0));
    lines.stream().skip(1).map(TerminalText::line).forEach(spec.commandLine().getErr()::println);
  }

  void printJson(Object value) {
    spec.commandLine().getOut().println(JsonWriter.write(value));
  }

  CommandLine.ParameterException misuse(String message) {
    return new CommandLine.ParameterException(spec.commandLine(), message);
  }

  /** Fails with a clear message if this Java runtime lacks a JDK module. */
  static void require(String module) {
    if (ModuleLayer.boot().findModule(module).isEmpty()) {
      throw new WeaveException(
          "This Java runtime lacks the module " + module + ".\n  Run the command with a full JDK.");
    }
  }
}

package io.protoweave.agent.internal.cli;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.FileNames;
import io.protoweave.agent.internal.wire.TerminalText;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * The command line, run as {@code java -jar protoweave-agent.jar}. It maps failures to exit codes.
 */
@Command(
    name = "protoweave",
    customSynopsis = "java -jar protoweave-agent.jar COMMAND ...",
    description = "Patches running JVMs with typed Java.",
    subcommands = {
      Ps.class,
      Apply.class,
      ListPatches.class,
      Find.class,
      Inspect.class,
      ShowSource.class,
      Watch.class,
      Revert.class,
      Pack.class,
      CommandLine.HelpCommand.class
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:done",
      "1:refused, and nothing has changed",
      "2:the command line is wrong",
      "3:the target cannot be reached"
    },
    footer = {
      "",
      "Examples:",
      "  java -jar protoweave-agent.jar apply 4711 Fix.java",
      "  java -jar protoweave-agent.jar revert 4711 Fix"
    })
public final class Main {
  private static final int REFUSED = 1;
  private static final int UNREACHABLE = 3;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Shows this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Shows the version.")
  boolean version;

  private Main() {}

  @SuppressWarnings("DefaultCharset")
  public static void main(String[] args) {
    System.exit(
        run(
            FileNames.recover(args),
            new PrintWriter(System.out, true),
            new PrintWriter(System.err, true)));
  }

  /** Runs one command, and returns its exit code. */
  public static int run(String[] args, PrintWriter out, PrintWriter err) {
    CommandLine line = new CommandLine(new Main());
    line.getCommandSpec()
        .version("Protoweave " + Main.class.getPackage().getImplementationVersion());
    return line.setOut(out)
        .setErr(err)
        .setExpandAtFiles(false)
        .setExecutionExceptionHandler(Main::report)
        .execute(args);
  }

  private static int report(Exception failure, CommandLine command, CommandLine.ParseResult parsed)
      throws Exception {
    String message;
    if (failure instanceof WeaveException || failure instanceof Unreachable) {
      message = String.valueOf(failure.getMessage());
    } else if (failure instanceof NoSuchFileException missing) {
      message = "There is no such file or folder: " + missing.getFile();
    } else if (failure instanceof IOException
        || failure instanceof UncheckedIOException
        || failure instanceof InvalidPathException) {
      message = "A file cannot be used: " + failure;
    } else {
      throw failure;
    }
    command.getErr().println("error: " + TerminalText.lines(message));
    return failure instanceof Unreachable ? UNREACHABLE : REFUSED;
  }
}

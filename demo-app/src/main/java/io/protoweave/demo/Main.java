package io.protoweave.demo;

import io.protoweave.demo.contacts.ContactsCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The demo jar's command line. */
@Command(
    name = "protoweave-demo",
    description = "Without a command, runs a short tour.",
    subcommands = ContactsCommand.class)
public final class Main implements Runnable {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Shows this help.")
  boolean help;

  private Main() {}

  public static void main(String[] args) {
    int exit = new CommandLine(new Main()).setExpandAtFiles(false).execute(args);
    if (exit != 0) {
      System.exit(exit);
    }
  }

  @Override
  public void run() {
    Tour.run();
  }
}

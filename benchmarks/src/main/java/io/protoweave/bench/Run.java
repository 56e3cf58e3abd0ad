package io.protoweave.bench;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;

/**
 * The one command. Its arguments are the agent jar, a folder for results, and a pattern of names.
 */
public final class Run {
  private Run() {}

  public static void main(String[] args) throws Exception {
    Path agent = Path.of(args[0]).toAbsolutePath().normalize();
    Path folder = Files.createDirectories(Path.of(args[1]));
    Pattern only = Pattern.compile(args[2]);
    Results results = new Results();
    new JmhSuites(agent, folder, only, results).run();
    new ProcessSuites(agent, folder, only, results).run();
    String tables = Tables.render(results);
    Files.writeString(folder.resolve("results.md"), tables);
    Files.writeString(folder.resolve("calls.svg"), Chart.render(results));
    System.out.println(tables);
    System.out.println("The tables and the chart are in " + folder);
  }
}

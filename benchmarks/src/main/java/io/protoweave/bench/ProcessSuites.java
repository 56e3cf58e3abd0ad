package io.protoweave.bench;

import io.protoweave.bench.programs.Advised;
import io.protoweave.bench.programs.Applying;
import io.protoweave.bench.programs.Empty;
import io.protoweave.bench.programs.Growth;
import io.protoweave.bench.programs.IdleAgent;
import io.protoweave.bench.programs.LoadLibraries;
import io.protoweave.bench.programs.MinimalAgent;
import io.protoweave.bench.programs.ObjectSizes;
import io.protoweave.bench.programs.Records;
import io.protoweave.bench.programs.StackUse;
import io.protoweave.bench.programs.Waiting;
import io.protoweave.bench.real.RealWork;
import io.protoweave.bench.support.Copies;
import io.protoweave.bench.support.Jvms;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs what is measured on whole JVMs. Rivals take turns, and each figure is a median. */
record ProcessSuites(Path agent, Path folder, Pattern only, Results results) {
  private static final String FIX =
      """
      import io.protoweave.*;
      import io.protoweave.bench.programs.Waiting;

      class Fix extends Mixin<Waiting> {
        public int price(int count) { return _super.price(count) - 1; }
      }
      """;

  void run() throws IOException {
    String ours = "-javaagent:" + agent;
    String classes = Jvms.entry("classes");
    String idle = agentFlag(IdleAgent.class);
    Map<String, Supplier<Map<String, Double>>> startUp = new TreeMap<>();
    String minimal = agentFlag(MinimalAgent.class);
    String withAsm = Jvms.join(classes, Jvms.entry("asm-9"));
    startUp.put("bare", timed("java", "-cp", classes, Empty.class.getName()));
    startUp.put("minimal", timed("java", minimal, "-cp", withAsm, Empty.class.getName()));
    startUp.put("ours", timed("java", ours, "-cp", classes, Advised.class.getName()));
    compare("StartUp", 31, startUp);
    compare(
        "Resident",
        9,
        Map.of(
            "minimal",
            printed(minimal, "-cp", withAsm, Empty.class.getName(), "x"),
            "ours",
            printed(ours, "-cp", classes, Advised.class.getName(), "x")));
    compare(
        "Size",
        1,
        Map.of("ours", printed(ours, idle, "-cp", classes, ObjectSizes.class.getName())));
    compare(
        "StackUse",
        1,
        Map.of("ours", printed(ours, "-Xint", "-cp", classes, StackUse.class.getName())));
    realWork(ours);
    loading(ours, idle, classes);
    if (only.matcher("Applying").find()) {
      String path = Jvms.join(classes, copies(Applying.templates(), Applying.copies()));
      compare(
          "Applying",
          3,
          Map.of("ours", printed(ours, idle, "-cp", path, Applying.class.getName())));
    }
    if (only.matcher("Growth").find()) {
      growth(ours, Jvms.join(classes, copies(List.of(Growth.Shop.class), 10_000)));
    }
    records(ours);
    Path fix = Files.writeString(folder.resolve("Fix.java"), FIX);
    if (only.matcher("Command").find() || only.matcher("Cycles").find()) {
      Upgrades upgrades = new Upgrades(agent, folder);
      compare(
          "Command",
          9,
          Map.of(
              "javac",
              timed("javac", "-cp", Jvms.join(classes, agent), "-d", folder.resolve("fix"), fix),
              "ours",
              () -> applyToNewJvm(classes, fix),
              "release",
              upgrades::applyOnce));
      compare("Cycles", 1, Map.of("ours", upgrades::cycle));
    }
  }

  private void realWork(String ours) {
    String byteBuddy = "-javaagent:" + Jvms.entry("byte-buddy-agent");
    for (String library : List.of("JACKSON", "H2")) {
      compare(
          "RealWork" + library,
          3,
          new TreeMap<>(
              Map.of(
                  "plain", realWork(byteBuddy, library, "PLAIN"),
                  "byteBuddy", realWork(byteBuddy, library, "BYTE_BUDDY"),
                  "before", realWork(ours, library, "BEFORE"))));
      // These take far longer, and are far from their baselines.
      compare(
          "RealWork" + library,
          1,
          Map.of(
              "each",
              realWork(ours, library, "BEFORE_EACH"),
              "lambda",
              realWork(ours, library, "LAMBDA")));
    }
  }

  /**
   * The heap is touched in advance, so that no figure includes the kernel's handing out of memory.
   */
  private static Supplier<Map<String, Double>> realWork(String agent, String library, String way) {
    return printed(
        agent,
        "-Xms512m",
        "-Xmx512m",
        "-XX:+AlwaysPreTouch",
        "-cp",
        Jvms.CLASS_PATH,
        RealWork.class.getName(),
        library,
        way);
  }

  private void loading(String ours, String idle, String classes) throws IOException {
    List<String> jars =
        Stream.of("guava", "groovy", "byte-buddy-1", "aspectjtools").map(Jvms::entry).toList();
    List<String> names = new ArrayList<>();
    for (String jar : jars) {
      try (JarFile file = new JarFile(jar)) {
        file.stream()
            .map(JarEntry::getName)
            .filter(name -> name.matches("[\\w/$]+\\.class"))
            .forEach(name -> names.add(name.replace(".class", "").replace('/', '.')));
      }
    }
    Path list = Files.write(folder.resolve("classes.txt"), names);
    String path = Jvms.join(classes, Jvms.join(jars.toArray()));
    Map<String, Supplier<Map<String, Double>>> agents = new TreeMap<>();
    Map.of("idle", idle, "ours", ours, "scoped", ours + "=include=com.acme")
        .forEach(
            (name, flag) ->
                agents.put(name, printed(flag, "-cp", path, LoadLibraries.class.getName(), list)));
    compare("Loading", 15, agents);
  }

  private void growth(String ours, String path) {
    Map<String, Supplier<Map<String, Double>>> sizes = new TreeMap<>();
    for (String size :
        List.of("classes 1000", "classes 10000", "objects 100000", "objects 1000000")) {
      String[] words = size.split(" ", 2);
      sizes.put(size, printed(ours, "-cp", path, Growth.class.getName(), words[0], words[1]));
    }
    compare("Growth", 3, sizes);
  }

  private void records(String ours) {
    Map<String, Supplier<Map<String, Double>>> counts = new TreeMap<>();
    for (String count : List.of("10000", "100000")) {
      counts.put(
          count, printed(ours, "-cp", Jvms.CLASS_PATH, Records.class.getName(), folder, count));
    }
    compare("Records", 3, counts);
  }

  private Map<String, Double> applyToNewJvm(String classes, Path fix) {
    try {
      Process target =
          Jvms.command(
                  "java", "-XX:+EnableDynamicAgentLoading", "-cp", classes, Waiting.class.getName())
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      try (BufferedReader prices = target.inputReader(StandardCharsets.UTF_8)) {
        String before = prices.readLine();
        Map<String, Double> time = timed("java", "-jar", agent, "apply", target.pid(), fix).get();
        target.getOutputStream().write('\n');
        target.getOutputStream().flush();
        if (!(before + prices.readLine()).equals("1413")) {
          throw new IllegalStateException("not patched");
        }
        return time;
      } finally {
        target.destroyForcibly().onExit().join();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void compare(
      String suite, int rounds, Map<String, Supplier<Map<String, Double>>> rivals) {
    Map<String, List<Double>> samples = new TreeMap<>();
    for (int round = 0; round < rounds && only.matcher(suite).find(); round++) {
      rivals.forEach(
          (rival, run) ->
              run.get()
                  .forEach(
                      (name, value) ->
                          samples
                              .computeIfAbsent(
                                  suite + "." + rival + "." + name, any -> new ArrayList<>())
                              .add(value)));
    }
    samples.forEach((name, values) -> results.put(name, Jvms.median(values), Double.NaN));
  }

  private static Supplier<Map<String, Double>> timed(String program, Object... arguments) {
    return () -> {
      long start = System.nanoTime();
      Jvms.output(Jvms.command(program, arguments));
      return Map.of("time", (System.nanoTime() - start) / 1e6);
    };
  }

  private static Supplier<Map<String, Double>> printed(Object... arguments) {
    return () ->
        Jvms.output(Jvms.command("java", arguments))
            .lines()
            .map(line -> line.split(" ", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> Double.valueOf(pair[1])));
  }

  /** Makes an agent jar that holds only a manifest; the class is on the class path. */
  private String agentFlag(Class<?> type) throws IOException {
    Manifest manifest = new Manifest();
    Map.of(
            "Manifest-Version",
            "1.0",
            "Premain-Class",
            type.getName(),
            "Can-Retransform-Classes",
            "true")
        .forEach(manifest.getMainAttributes()::putValue);
    Path jar = folder.resolve(type.getSimpleName() + ".jar");
    new JarOutputStream(Files.newOutputStream(jar), manifest).close();
    return "-javaagent:" + jar;
  }

  private Path copies(List<Class<?>> templates, int count) throws IOException {
    Path jar = folder.resolve("copies.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      for (Class<?> template : templates) {
        for (int number = 0; number < count; number++) {
          out.putNextEntry(new JarEntry(template.getName().replace('.', '/') + number + ".class"));
          out.write(Copies.bytes(template, number));
        }
      }
    }
    return jar;
  }
}

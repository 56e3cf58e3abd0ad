package io.protoweave.bench;

import static java.util.Objects.requireNonNull;

import io.protoweave.bench.calls.Accessors;
import io.protoweave.bench.calls.ByHand;
import io.protoweave.bench.calls.Counted;
import io.protoweave.bench.calls.Delegates;
import io.protoweave.bench.calls.Deriving;
import io.protoweave.bench.calls.Edited;
import io.protoweave.bench.calls.LoadTime;
import io.protoweave.bench.calls.LocalizedContainers;
import io.protoweave.bench.calls.MarkedClass;
import io.protoweave.bench.calls.Megamorphic;
import io.protoweave.bench.calls.Neighbour;
import io.protoweave.bench.calls.ObjectLayers;
import io.protoweave.bench.calls.Receivers;
import io.protoweave.bench.calls.Reentering;
import io.protoweave.bench.calls.UnmarkedClass;
import io.protoweave.bench.calls.Watched;
import io.protoweave.bench.support.Jvms;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Runs the JMH benchmarks, each under the agent that it needs. */
record JmhSuites(Path agent, Path folder, Pattern only, Results results) {
  private static final List<Class<?>> OURS =
      List.of(
          ByHand.class,
          MarkedClass.class,
          UnmarkedClass.class,
          LoadTime.class,
          Reentering.class,
          Watched.class,
          Edited.class,
          Counted.class,
          ObjectLayers.class,
          Receivers.class,
          Megamorphic.class,
          Neighbour.class,
          Delegates.class,
          Deriving.class,
          LocalizedContainers.class,
          Accessors.class);

  void run() throws IOException, RunnerException {
    String ours = "-javaagent:" + agent;
    for (Class<?> benchmark : OURS) {
      run("", benchmark.getSimpleName(), new OptionsBuilder().jvmArgsAppend(ours));
    }
    for (Map.Entry<String, String> tier :
        new TreeMap<>(Map.of("C1:", "-XX:TieredStopAtLevel=1", "Interpreter:", "-Xint"))
            .entrySet()) {
      run(
          tier.getKey(),
          "ByHand.(plain|layer|before)",
          new OptionsBuilder().forks(1).jvmArgsAppend(ours, tier.getValue()));
      run(
          tier.getKey(),
          "MarkedClass",
          new OptionsBuilder()
              .forks(1)
              .param("layer", "undone", "typed", "lambda")
              .jvmArgsAppend(ours, tier.getValue()));
    }
    run(
        "",
        "ByteBuddyAdvice",
        new OptionsBuilder().jvmArgsAppend("-javaagent:" + Jvms.entry("byte-buddy-agent")));
    run("", "GroovyMetaClass", new OptionsBuilder());
    Path classes = Path.of(Jvms.entry("classes"));
    run(
        "",
        "BytemanRule",
        new OptionsBuilder()
            .jvmArgsAppend(
                "-javaagent:" + Jvms.entry("byteman") + "=script:" + classes.resolve("count.btm")));
    if (only.matcher("AspectjWeaving").find()) {
      // The weaver's forks take this JVM's class path, so the aspect goes where that has it.
      Jvms.output(
          Jvms.command(
              "java",
              "-cp",
              Jvms.entry("aspectjtools"),
              "org.aspectj.tools.ajc.Main",
              "-17",
              "-Xlint:ignore",
              "-cp",
              Jvms.join(classes, Jvms.entry("aspectjrt")),
              "-d",
              classes,
              classes.resolve("CodeStyle.aj")));
      run(
          "",
          "AspectjWeaving",
          new OptionsBuilder().jvmArgsAppend("-javaagent:" + Jvms.entry("aspectjweaver")));
    }
  }

  private void run(String prefix, String name, ChainedOptionsBuilder options)
      throws RunnerException {
    if (!only.matcher(prefix + name).find()) {
      return;
    }
    options.include("\\." + name + "\\b").addProfiler(GCProfiler.class).shouldFailOnError(true);
    options.output(folder.resolve((prefix + name).replaceAll("\\W+", "-") + ".log").toString());
    for (RunResult result : new Runner(options.build()).run()) {
      String benchmark =
          result.getParams().getBenchmark().replaceFirst(".*\\.(\\w+\\.\\w+)$", "$1");
      String parameters =
          result.getParams().getParamsKeys().stream()
              .map(key -> ":" + result.getParams().getParam(key))
              .collect(Collectors.joining());
      double bytes =
          requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm")).getScore();
      // The machine is shared, and what it does beside a benchmark only ever adds time.
      results.put(
          prefix + benchmark + parameters,
          result.getPrimaryResult().getStatistics().getPercentile(25),
          bytes);
    }
  }
}

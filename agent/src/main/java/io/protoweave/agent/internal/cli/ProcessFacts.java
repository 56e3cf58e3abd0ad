package io.protoweave.agent.internal.cli;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The facts about a process that are available on every operating system.
 *
 * @param user the process's user, if that is known and differs from this command's
 * @param listed whether the Attach API lists the process, which requires the JVM's perf data file
 */
record ProcessFacts(
    long pid,
    String executable,
    List<String> arguments,
    Optional<String> user,
    Duration age,
    boolean listed) {
  static ProcessFacts of(ProcessHandle process) {
    ProcessHandle.Info info = process.info();
    Optional<String> own = ProcessHandle.current().info().user();
    return new ProcessFacts(
        process.pid(),
        info.command().orElse(""),
        info.arguments().map(List::of).orElse(List.of()),
        info.user().filter(user -> !own.equals(Optional.of(user))),
        Duration.between(info.startInstant().orElse(Instant.EPOCH), Instant.now()),
        TargetJvm.others().containsKey(process.pid()));
  }
}

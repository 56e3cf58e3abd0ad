package io.protoweave.agent.internal.cli;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A process that is known to be a JVM. Attaching sends it {@code SIGQUIT}, which ends most others.
 *
 * @param temporaryHere a temporary folder as this process reaches it
 * @param temporaryThere the same folder as the target does
 * @param otherUser the target's user, where that is not ours
 */
record TargetProcess(
    long pid, Path temporaryHere, Path temporaryThere, @Nullable UserPrincipal otherUser) {
  private static final Path PROC = Path.of("/proc");
  private static final Path TMP = Path.of("/tmp");
  private static final String SEE_PS = "The ps command lists the JVMs.";
  private static final int SIGQUIT = 3;

  static TargetProcess of(long pid) throws IOException {
    if (pid <= 0 || ProcessHandle.of(pid).isEmpty() || pid == ProcessHandle.current().pid()) {
      throw new Unreachable("There is no such process: " + pid + ".", SEE_PS);
    }
    if (Files.exists(PROC.resolve("self/maps"))) {
      return onLinux(pid, PROC.resolve(Long.toString(pid)));
    }
    if (!Target.others().containsKey(pid)) {
      throw new Unreachable(
          "The process " + pid + " is not a JVM that can be attached to.", SEE_PS);
    }
    Path temporary = Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath();
    return new TargetProcess(pid, temporary, temporary, null);
  }

  private static TargetProcess onLinux(long pid, Path process) throws IOException {
    try {
      Map<String, String> status = new HashMap<>();
      read(process.resolve("status"))
          .lines()
          .map(line -> line.split(":\\s*", 2))
          .forEach(pair -> status.put(pair[0], pair[pair.length - 1]));
      if (!Long.toString(pid).equals(status.get("Tgid"))
          || !read(process.resolve("maps")).contains("/libjvm.so")) {
        throw new Unreachable("The process " + pid + " is not a JVM.", SEE_PS);
      }
      // A service or a container may have a /tmp of its own, where the JDK's socket is too.
      Path temporary = process.resolve("root/tmp");
      String inner = status.getOrDefault("NSpid", "" + pid).replaceFirst(".*\\s", "");
      boolean catchesSignal =
          new BigInteger(status.getOrDefault("SigCgt", "0"), 16).testBit(SIGQUIT - 1);
      if (!Files.exists(temporary.resolve(".java_pid" + inner))) {
        checkCanBeSignalled(pid, catchesSignal, read(process.resolve("cmdline")));
      }
      UserPrincipal owner = Files.getOwner(process);
      return new TargetProcess(
          pid, temporary, TMP, owner.equals(Files.getOwner(PROC.resolve("self"))) ? null : owner);
    } catch (AccessDeniedException e) {
      throw new Unreachable(
          "The process " + pid + " belongs to another user.", "Run the command as that user.");
    } catch (NoSuchFileException e) {
      throw new Unreachable("There is no such process: " + pid + ".", SEE_PS);
    }
  }

  private static void checkCanBeSignalled(long pid, boolean catchesSignal, String commandLine)
      throws Unreachable {
    if (commandLine.lastIndexOf("\0-XX:+DisableAttachMechanism\0")
        > commandLine.lastIndexOf("\0-XX:-DisableAttachMechanism\0")) {
      throw new Unreachable(
          "The JVM " + pid + " has attach switched off by -XX:+DisableAttachMechanism.",
          "Restart it without that flag, or with -javaagent:protoweave-agent.jar=patches=DIR.");
    }
    if (!catchesSignal) {
      throw new Unreachable(
          "The JVM " + pid + " is not ready to be attached to.",
          "If it has only just started, try again.");
    }
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.ISO_8859_1);
  }
}

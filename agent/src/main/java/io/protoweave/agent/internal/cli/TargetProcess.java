package io.protoweave.agent.internal.cli;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A process that has been checked to be safe to attach to. Except on Windows, attaching sends
 * {@code SIGQUIT}, which kills most processes that are not JVMs.
 *
 * @param root the target's root folder as this process sees it, or null on systems where the two
 *     are always the same
 * @param temporaryHere a temporary folder that both can reach, by its path in this process
 * @param temporaryThere the same folder, by its path in the target
 * @param otherUser the target's user, or null if it is the same as ours
 */
record TargetProcess(
    long pid,
    @Nullable Path root,
    Path temporaryHere,
    Path temporaryThere,
    @Nullable UserPrincipal otherUser) {
  private static final Path PROC = Path.of("/proc");
  private static final Path TMP = Path.of("/tmp");
  private static final String SOCKET = ".java_pid";
  private static final String SEE_PS = "The ps command lists the JVMs.";
  private static final int SIGQUIT = 3;

  /** The java launcher has installed the JVM's signal handlers well within this time. */
  private static final Duration START_UP = Duration.ofSeconds(2);

  static TargetProcess of(long pid) throws IOException {
    ProcessHandle process = pid <= 0 ? null : ProcessHandle.of(pid).orElse(null);
    if (process == null || pid == ProcessHandle.current().pid()) {
      throw new Unreachable("There is no such process: " + pid + ".", SEE_PS);
    }
    if (Files.exists(PROC.resolve("self/maps"))) {
      return onLinux(pid, PROC.resolve(Long.toString(pid)));
    }
    Path temporary = Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath();
    return System.getProperty("os.name").startsWith("Windows")
        ? onWindows(ProcessFacts.of(process), temporary)
        : onMac(ProcessFacts.of(process), temporary, TMP);
  }

  /**
   * Attaching on Windows sends no signal: the JDK looks for {@code jvm.dll} in the process, and
   * fails if it is missing. Another user can open a file in our temporary folder if that file
   * grants access.
   */
  static TargetProcess onWindows(ProcessFacts process, Path temporary) throws IOException {
    return new TargetProcess(process.pid(), null, temporary, temporary, userOf(process, temporary));
  }

  /**
   * On macOS each user has a temporary folder that is closed to the others, and the JVM's socket is
   * there. The JDK signals the process only if that socket is missing.
   *
   * @param shared the temporary folder that all users can reach
   */
  static TargetProcess onMac(ProcessFacts process, Path own, Path shared) throws IOException {
    long pid = process.pid();
    if (!process.listed() && !Files.exists(own.resolve(SOCKET + pid))) {
      if (!process.executable().endsWith("/java")) {
        throw new Unreachable(
            "The process "
                + pid
                + " is not known to be a JVM, and attaching would end any other program.",
            "If it is a JVM without perf data, run jcmd "
                + pid
                + " VM.version once, and try again. "
                + SEE_PS);
      }
      checkCanBeSignalled(pid, process.age().compareTo(START_UP) > 0, process.arguments());
    }
    Path temporary = process.user().isPresent() ? shared : own;
    return new TargetProcess(pid, null, temporary, temporary, userOf(process, temporary));
  }

  private static @Nullable UserPrincipal userOf(ProcessFacts process, Path temporary)
      throws IOException {
    return process.user().isPresent() ? lookUp(process.user().get(), temporary) : null;
  }

  private static UserPrincipal lookUp(String user, Path temporary) throws IOException {
    return temporary.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(user);
  }

  private static TargetProcess onLinux(long pid, Path process) throws IOException {
    try {
      Map<String, String> status = statusOf(process);
      if (!Long.toString(pid).equals(status.get("Tgid"))
          || !read(process.resolve("maps")).contains("/libjvm.so")) {
        throw new Unreachable("The process " + pid + " is not a JVM.", SEE_PS);
      }
      // A service or a container may have a /tmp of its own, where the JDK's socket is too.
      Path temporary = process.resolve("root/tmp");
      String inner = last(status.getOrDefault("NSpid", "" + pid));
      boolean catchesSignal =
          new BigInteger(status.getOrDefault("SigCgt", "0"), 16).testBit(SIGQUIT - 1);
      if (!Files.exists(temporary.resolve(SOCKET + inner))) {
        checkCanBeSignalled(
            pid, catchesSignal, List.of(read(process.resolve("cmdline")).split("\0", -1)));
      }
      if (!Files.isWritable(temporary)) {
        throw new Unreachable(
            "The JVM "
                + pid
                + " has no /tmp that this command can write to, and the Attach API needs one.",
            "Give it a writable /tmp, or restart it with -javaagent:protoweave-agent.jar=patches=DIR.");
      }
      // Read the user from the status file. The /proc folder's owner is root if the process has
      // capabilities or has changed its user.
      String user = last(status.getOrDefault("Uid", ""));
      boolean isOwn = user.equals(last(statusOf(PROC.resolve("self")).getOrDefault("Uid", "")));
      return new TargetProcess(
          pid, process.resolve("root"), temporary, TMP, isOwn ? null : lookUp(user, temporary));
    } catch (AccessDeniedException e) {
      throw new Unreachable(
          "The process " + pid + " belongs to another user.", "Run the command as that user.");
    } catch (NoSuchFileException e) {
      throw new Unreachable("There is no such process: " + pid + ".", SEE_PS);
    }
  }

  /**
   * Whether the target has a {@code /tmp} of its own, as in a container or with systemd's {@code
   * PrivateTmp}.
   */
  boolean hasPrivateTemporary() throws IOException {
    return root != null && !(Files.exists(TMP) && Files.isSameFile(temporaryHere, TMP));
  }

  /** Whether the file is missing from the target's file system. The path must be absolute. */
  boolean lacks(Path file) {
    return root != null && !Files.exists(root.resolve(file.getRoot().relativize(file)));
  }

  /**
   * Some JDKs, such as 17.0.15, look for the socket in their own {@code /tmp} unless the target has
   * a pid namespace too. The link leads them to the target's.
   */
  TemporaryLink linkSocket() throws IOException {
    return hasPrivateTemporary()
        ? TemporaryLink.create(TMP.resolve(SOCKET + pid), temporaryHere.resolve(SOCKET + pid))
        : TemporaryLink.NONE;
  }

  private static void checkCanBeSignalled(long pid, boolean catchesSignal, List<String> arguments)
      throws Unreachable {
    if (arguments.lastIndexOf("-XX:+DisableAttachMechanism")
        > arguments.lastIndexOf("-XX:-DisableAttachMechanism")) {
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

  private static Map<String, String> statusOf(Path process) throws IOException {
    Map<String, String> status = new HashMap<>();
    read(process.resolve("status"))
        .lines()
        .map(line -> line.split(":\\s*", 2))
        .forEach(pair -> status.put(pair[0], pair[pair.length - 1]));
    return status;
  }

  /**
   * Returns the last id on a line of {@code /proc/PID/status}. For NSpid that is the pid in the
   * innermost namespace, and for Uid the user that file access is checked against.
   */
  private static String last(String ids) {
    return ids.strip().replaceFirst(".*\\s", "");
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.ISO_8859_1);
  }
}

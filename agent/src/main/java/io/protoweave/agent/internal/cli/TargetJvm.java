package io.protoweave.agent.internal.cli;

import com.sun.tools.attach.AgentInitializationException;
import com.sun.tools.attach.AgentLoadException;
import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import com.sun.tools.attach.VirtualMachineDescriptor;
import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Envelope;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.agent.internal.wire.Message;
import io.protoweave.agent.internal.wire.Protocol.Request;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Another JVM, reached through the Attach API. */
public final class TargetJvm {
  private final TargetProcess process;
  private Envelope.@Nullable AgentVersion agent;

  /** Adds files to a mailbox before the agent sees it. */
  interface Enclosure {
    void addTo(Mailbox mailbox) throws IOException;
  }

  private TargetJvm(TargetProcess process) {
    this.process = process;
  }

  /**
   * Finds a JVM, and does not attach yet.
   *
   * @throws IOException if the process is not a JVM that can be attached to
   */
  public static TargetJvm of(long pid) throws IOException {
    return new TargetJvm(TargetProcess.of(pid));
  }

  /** Returns the command lines of the other attachable JVMs, by process id. */
  static Map<Long, String> others() {
    Map<Long, String> others = new TreeMap<>();
    for (VirtualMachineDescriptor jvm : VirtualMachine.list()) {
      others.put(Long.valueOf(jvm.id()), jvm.displayName());
    }
    others.remove(ProcessHandle.current().pid());
    return others;
  }

  /**
   * Sends a request to the agent in the target, and returns the reply.
   *
   * @throws WeaveException if the agent refuses the request
   */
  public <R extends Record> R ask(Request<R> request) throws IOException {
    return ask(request, mailbox -> {});
  }

  /** As {@link #ask(Request)}, with further files in the mailbox. */
  <R extends Record> R ask(Request<R> request, Enclosure enclosure) throws IOException {
    Message reply = exchange(Envelope.wrap(request), enclosure);
    agent = Envelope.agentOf(reply);
    return Envelope.unwrap(request, reply);
  }

  /** Returns the target's user, or null if it is the same as ours. */
  @Nullable UserPrincipal otherUser() {
    return process.otherUser();
  }

  /** Returns the release of the agent that last answered, if it is older than this command. */
  Optional<String> olderRelease() {
    return Optional.ofNullable(agent)
        .filter(Envelope.AgentVersion::isOlder)
        .map(Envelope.AgentVersion::release);
  }

  private Message exchange(Message request, Enclosure enclosure) throws IOException {
    try (TemporaryLink socket = process.linkSocket()) {
      VirtualMachine jvm = attach();
      try (Mailbox mailbox = Mailbox.post(process.temporaryHere(), request, process.otherUser())) {
        enclosure.addTo(mailbox);
        load(jvm, mailbox);
        return mailbox.reply();
      } finally {
        jvm.detach();
      }
    }
  }

  private VirtualMachine attach() throws IOException {
    try {
      return VirtualMachine.attach(Long.toString(process.pid()));
    } catch (AttachNotSupportedException | IOException e) {
      throw new Unreachable(
          "The JVM " + process.pid() + " cannot be attached to: " + e.getMessage(),
          process.hasPrivateTemporary()
              ? "It has a private /tmp. Run the command inside its container, or after nsenter --mount --target "
                  + process.pid()
                  + "."
              : "Run the command as its user. If it has -XX:+DisableAttachMechanism, restart it without, or with -javaagent:protoweave-agent.jar=patches=DIR.");
    }
  }

  /**
   * Loads the agent into the target. The JVM treats the first {@code =} as the end of the jar's
   * path, so a jar with one in its path is loaded through a symbolic link. The JVM resolves the
   * link at once, and does not need it afterwards.
   */
  private void load(VirtualMachine jvm, Mailbox mailbox) throws IOException {
    Path jar = ownJar();
    String option = mailbox.option(process.temporaryThere());
    if (!jar.toString().contains("=")) {
      load(jvm, jar, option);
      return;
    }
    Path name = mailbox.name().resolve("agent.jar");
    Path linkThere = process.temporaryThere().resolve(name);
    try (TemporaryLink link = TemporaryLink.create(process.temporaryHere().resolve(name), jar)) {
      if (!link.exists() || linkThere.toString().contains("=")) {
        throw new Unreachable(
            "A JVM cannot load an agent whose path has an = in it: " + jar,
            "Copy the jar to a path without one, and run the command from there.");
      }
      load(jvm, linkThere, option);
    }
  }

  private void load(VirtualMachine jvm, Path jar, String option) throws IOException {
    try {
      jvm.loadAgent(jar.toString(), option);
    } catch (AgentLoadException | AgentInitializationException e) {
      throw new Unreachable(
          "The JVM " + process.pid() + " did not load the agent: " + e.getMessage(), adviceOn(e));
    } catch (IOException e) {
      throw new Unreachable(
          "The connection to the JVM " + process.pid() + " broke: " + e.getMessage(),
          "If it still runs, list shows which patches it has.");
    }
  }

  private String adviceOn(Exception failure) throws IOException {
    Path jar = ownJar();
    String reason = String.valueOf(failure.getMessage());
    if (failure instanceof AgentInitializationException) {
      return "Its standard error has the cause. It must run Java 17 or later, and be able to use the temporary folder "
          + process.temporaryThere()
          + ", where the request is.";
    }
    if (!reason.contains("JAR not found")) {
      return "It must run Java 17 or later, with -XX:+EnableDynamicAgentLoading and the module java.instrument, and be able to read this jar.";
    }
    if (process.lacks(jar)) {
      return "It cannot see "
          + jar
          + ", because it has "
          + (jar.startsWith(process.temporaryThere()) && process.hasPrivateTemporary()
              ? "a private temporary folder"
              : "a file system of its own")
          + ". Put the jar at a path that both have, and run the command from there.";
    }
    return (process.otherUser() == null ? "It" : "Its user, " + process.otherUser().getName() + ",")
        + " must be able to read "
        + jar
        + ".";
  }

  private static Path ownJar() throws IOException {
    try {
      return Path.of(TargetJvm.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IOException(e);
    }
  }
}

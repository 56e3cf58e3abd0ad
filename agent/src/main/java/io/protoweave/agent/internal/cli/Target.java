package io.protoweave.agent.internal.cli;

import com.sun.tools.attach.AgentInitializationException;
import com.sun.tools.attach.AgentLoadException;
import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import com.sun.tools.attach.VirtualMachineDescriptor;
import io.protoweave.agent.internal.wire.Envelope;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.agent.internal.wire.Message;
import io.protoweave.agent.internal.wire.Protocol.Request;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Another JVM, reached through the Attach API. */
public final class Target {
  private final TargetProcess process;
  private Envelope.@Nullable AgentVersion agent;

  private Target(TargetProcess process) {
    this.process = process;
  }

  /**
   * Finds a JVM, and does not attach yet.
   *
   * @throws IOException if the process is not a JVM that can be attached to
   */
  public static Target of(long pid) throws IOException {
    return new Target(TargetProcess.of(pid));
  }

  /** Returns the command of each JVM that says it can be attached to, except this one. */
  static Map<Long, String> others() {
    Map<Long, String> others = new TreeMap<>();
    for (VirtualMachineDescriptor jvm : VirtualMachine.list()) {
      others.put(Long.valueOf(jvm.id()), jvm.displayName());
    }
    others.remove(ProcessHandle.current().pid());
    return others;
  }

  /**
   * Has the agent in the target answer a request.
   *
   * @throws WeaveException if it refuses
   */
  public <R extends Record> R ask(Request<R> request) throws IOException {
    Message reply = exchange(Envelope.wrap(request));
    agent = Envelope.agentOf(reply);
    return Envelope.unwrap(request, reply);
  }

  /** Returns the release of the agent that last answered, if it is older than this command. */
  Optional<String> olderRelease() {
    return Optional.ofNullable(agent)
        .filter(Envelope.AgentVersion::isOlder)
        .map(Envelope.AgentVersion::release);
  }

  private Message exchange(Message request) throws IOException {
    VirtualMachine jvm = attach();
    try (Mailbox mailbox = Mailbox.post(process.temporaryHere(), request, process.otherUser())) {
      load(jvm, mailbox.option(process.temporaryThere()));
      return mailbox.reply();
    } finally {
      jvm.detach();
    }
  }

  private VirtualMachine attach() throws Unreachable {
    try {
      return VirtualMachine.attach(Long.toString(process.pid()));
    } catch (AttachNotSupportedException | IOException e) {
      throw new Unreachable(
          "The JVM " + process.pid() + " cannot be attached to: " + e.getMessage(),
          "Run the command as its user. If it has -XX:+DisableAttachMechanism, restart it without, or with -javaagent:protoweave-agent.jar=patches=DIR.");
    }
  }

  private void load(VirtualMachine jvm, String option) throws Unreachable {
    try {
      jvm.loadAgent(
          Path.of(Target.class.getProtectionDomain().getCodeSource().getLocation().toURI())
              .toString(),
          option);
    } catch (AgentLoadException | AgentInitializationException | URISyntaxException e) {
      throw new Unreachable(
          "The JVM " + process.pid() + " did not load the agent: " + e.getMessage(),
          "It must run Java 17 or later, with -XX:+EnableDynamicAgentLoading and the module java.instrument, and be able to read this jar.");
    } catch (IOException e) {
      throw new Unreachable(
          "The connection to the JVM " + process.pid() + " broke: " + e.getMessage(),
          "If it still runs, list shows which patches it has.");
    }
  }
}

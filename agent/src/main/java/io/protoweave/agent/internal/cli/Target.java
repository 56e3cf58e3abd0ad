package io.protoweave.agent.internal.cli;

import com.sun.tools.attach.AgentInitializationException;
import com.sun.tools.attach.AgentLoadException;
import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import com.sun.tools.attach.VirtualMachineDescriptor;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.agent.internal.wire.Message;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/** Another JVM, reached through the Attach API. */
final class Target {
  private final TargetProcess process;

  Target(TargetProcess process) {
    this.process = process;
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
  Message ask(Message request) throws IOException {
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

package io.protoweave.agent.internal;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.live.FolderWatcher;
import io.protoweave.agent.internal.live.NamedPatches;
import io.protoweave.agent.internal.live.RequestHandler;
import io.protoweave.agent.internal.wire.Mailbox;
import io.protoweave.internal.bridge.BridgeEndpoint;
import io.protoweave.internal.bridge.Wiring;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.LiveWeaver;
import io.protoweave.internal.runtime.patch.LateAdoption;
import io.protoweave.internal.support.Log;
import java.lang.instrument.Instrumentation;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The one agent of this JVM. Until {@link #start} is called, it can inspect the JVM but changes
 * nothing.
 */
final class RunningAgent implements Consumer<String>, NamedPatches.Starter {
  private final Instrumentation instrumentation;
  private final AgentOptions options;
  private final AtomicBoolean adopted = new AtomicBoolean();
  private final LiveWeaver weaver;
  private boolean started;
  private @Nullable NamedPatches patches;

  RunningAgent(Instrumentation instrumentation, AgentOptions options)
      throws ReflectiveOperationException {
    this.instrumentation = instrumentation;
    this.options = options;

    weaver =
        Wiring.install(
            new InstrumentationPowers(instrumentation),
            options.scope(),
            new WeaveReporter(options));
  }

  static WeaveException unsupported(ReflectiveOperationException cause) {
    return new WeaveException(
        "The agent cannot start on this JVM: " + cause + "\n  Use a HotSpot JDK from 17 on.",
        cause);
  }

  @Override
  public synchronized void start() {
    if (started) {
      return;
    }
    try {
      BridgeEndpoint.start(this);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
    started = true;
    instrumentation.addTransformer(new WeavingTransformer(weaver), true);
    Jvm.addJdkCallbacks(ClassLoader.class, instrumentation.getClass());
  }

  synchronized boolean isStarted() {
    return started;
  }

  @Override
  public List<String> adoptLoadedClasses() {
    return adopted.getAndSet(true)
        ? List.of()
        : LateAdoption.adopt(List.<Class<?>>of(instrumentation.getAllLoadedClasses()));
  }

  /**
   * Handles the option string of one launch or attach. It is either a request from the command line
   * or a list of agent options.
   */
  @Override
  public void accept(String text) {
    if (text.startsWith(Mailbox.OPTION)) {
      Mailbox.answer(
          text, new RequestHandler(instrumentation, patches(), this, Mailbox.named(text)));
      return;
    }
    AgentOptions given = AgentOptions.parse(text);
    start();
    adoptLoadedClasses();
    if (given.patches() != null) {
      FolderWatcher.follow(given.patches(), patches());
    }
    if (!text.isBlank() && !given.weavesAs(options)) {
      Log.print(
          "The agent is running already, and keeps its first include, exclude, verbose and dump options.");
    }
  }

  private synchronized NamedPatches patches() {
    if (patches == null) {
      patches = new NamedPatches(instrumentation, this);
    }
    return patches;
  }
}

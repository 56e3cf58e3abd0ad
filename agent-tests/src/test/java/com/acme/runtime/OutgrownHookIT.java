package com.acme.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.EntryCallAgent;
import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * A call that has entered a method when a patch replaces its hook runs one whole version of the
 * stack.
 */
public class OutgrownHookIT {
  private static final List<String> EVENTS = new CopyOnWriteArrayList<>();
  private static final Semaphore GATE = new Semaphore(0);

  static class Locking {
    synchronized void sell() {
      EVENTS.add("body");
    }
  }

  static class Gated {
    void sell() {
      EVENTS.add("body");
    }
  }

  static class OldGuard extends Mixin<Object> {
    @Before("sell")
    void check() {
      EVENTS.add("old");
    }
  }

  static class Opening extends Mixin<Object> {
    @Before("sell")
    void open() {
      EVENTS.add("open");
    }
  }

  static class Closing extends Mixin<Object> {
    @After("sell")
    void close() {
      EVENTS.add("close");
    }
  }

  /** What another agent has put before the hook. */
  public static void passGate() {
    GATE.acquireUninterruptibly();
  }

  @BeforeEach
  void forget() {
    EVENTS.clear();
  }

  @Test
  void aCallThatWaitsForTheMethodsLockRunsTheNewStack() throws Exception {
    Locking shop = new Locking();
    Thread caller = new Thread(shop::sell);
    Patch old = Prototypes.reopen(Locking.class, OldGuard.class);
    Patch replacement;
    synchronized (shop) {
      caller.start();
      while (caller.getState() != Thread.State.BLOCKED) {
        Thread.onSpinWait();
      }
      replacement = Prototypes.reopen(Locking.class, Opening.class, Closing.class);
      old.close();
    }
    caller.join();
    replacement.close();
    assertThat(EVENTS).containsExactly("open", "body", "close");
  }

  @Test
  void aCallThatIsHeldUpBeforeTheHookRunsTheOldStack() throws Exception {
    Instrumentation other = ByteBuddyAgent.install();
    ClassFileTransformer gating =
        new EntryCallAgent(Gated.class.getName(), "sell", OutgrownHookIT.class, "passGate");
    other.addTransformer(gating, true);
    try {
      Thread caller = new Thread(new Gated()::sell);
      Patch old = Prototypes.reopen(Gated.class, OldGuard.class);
      caller.start();
      while (!GATE.hasQueuedThreads()) {
        Thread.onSpinWait();
      }
      try (Patch replacement = Prototypes.reopen(Gated.class, Opening.class, Closing.class)) {
        old.close();
        GATE.release(2);
        caller.join();
        new Gated().sell();
      }
    } finally {
      other.removeTransformer(gating);
    }
    assertThat(EVENTS).containsExactly("old", "body", "open", "body", "close");
  }
}

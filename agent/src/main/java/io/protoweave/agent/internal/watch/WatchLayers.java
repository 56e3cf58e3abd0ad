package io.protoweave.agent.internal.watch;

import io.protoweave.Interceptor;
import io.protoweave.internal.runtime.patch.ClassPatch;
import io.protoweave.internal.runtime.patch.LayerSource;
import io.protoweave.internal.runtime.stack.Layer;
import io.protoweave.internal.support.StackRoom;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Puts the layers of one watch on and takes them off.
 *
 * <p>A call through a layer takes about ten times the stack of a plain call, so a watch could make
 * a sound recursion overflow. A thread that gets too deep therefore pauses the watch, by taking its
 * layers off. It must do so itself, since it would overflow before another thread could react.
 */
final class WatchLayers {
  /** This many layered calls take about a fifth of the default stack of 1 MB. */
  static final int MOST_DEPTH = 200;

  /**
   * Puts a watch above every patch, even one that is applied later. It then shows what callers get,
   * so a fix can be seen to take effect.
   */
  private static final long TOP_RANKS = Long.MAX_VALUE / 2;

  private final long firstRank = TOP_RANKS + Layer.nextRanks();
  private final List<ClassPatch.Part> parts = new ArrayList<>();
  private final AtomicBoolean hasPaused = new AtomicBoolean();
  private volatile @Nullable ClassPatch patch;
  private volatile @Nullable ThreadState pausedBy;

  WatchLayers(List<RunningWatch.Target> targets, CallRecorder recorder) {
    Interceptor interceptor = new WatchInterceptor(recorder, this);
    for (RunningWatch.Target target : targets) {
      parts.add(
          new ClassPatch.Part(
              target.type(), new LayerSource(Interceptor.class, target.method(), interceptor)));
    }
  }

  void putOn() {
    ClassPatch prepared = ClassPatch.prepare(parts, "a watch", firstRank, List.of());
    prepared.rehearse();
    patch = prepared;
    ClassPatch.swap(List.of(prepared), List.of()).run();
  }

  /** Takes the layers off, unless they are off already. Calls in progress finish. */
  void takeOff() {
    ClassPatch current = patch;
    if (current != null) {
      current.run();
    }
  }

  /** Takes the layers off on behalf of the current thread, which is too deep in watched calls. */
  void pause(ThreadState thread) {
    if (thread.isBusy) {
      return;
    }
    thread.isBusy = true;
    try {
      // An overflow in the middle of a commit would leave the stacks half changed.
      StackRoom.require();
      takeOff();
      pausedBy = thread;
      hasPaused.set(true);
    } finally {
      thread.isBusy = false;
    }
  }

  /** Puts a paused watch on again, once the thread that paused it is out of its deep recursion. */
  void resume() {
    ThreadState thread = pausedBy;
    if (thread != null && thread.depth < MOST_DEPTH) {
      pausedBy = null;
      takeOff();
      putOn();
    }
  }

  /** Returns whether the watch has paused since it was last asked. */
  boolean takePaused() {
    return hasPaused.getAndSet(false);
  }
}

package io.protoweave.agent.internal.watch;

import io.protoweave.Interceptor;
import io.protoweave.Invocation;
import org.jspecify.annotations.Nullable;

/**
 * The layer of a watch. Whatever goes wrong in recording, even a lack of stack or heap, the call
 * proceeds once and its outcome is passed on.
 *
 * <p>This is the only visible frame of a watch that is on the stack while the method runs. {@link
 * StackTraceCleaner} relies on that.
 */
@SuppressWarnings("EmptyCatch")
final class WatchInterceptor implements Interceptor {
  private final CallRecorder recorder;
  private final WatchLayers layers;

  WatchInterceptor(CallRecorder recorder, WatchLayers layers) {
    this.recorder = recorder;
    this.layers = layers;
  }

  @Override
  public @Nullable Object intercept(Invocation call) throws Throwable {
    ThreadState thread = null;
    CallRecorder.Entry entry = null;
    try {
      thread = ThreadState.current();
      if (++thread.depth > WatchLayers.MOST_DEPTH) {
        layers.pause(thread);
      }
      entry = recorder.enter(thread, call);
    } catch (Throwable e) {
      // The call goes unrecorded.
    }
    if (thread == null) {
      return call.proceed();
    }
    Object result = null;
    Throwable thrown = null;
    try {
      result = call.proceed();
      return result;
    } catch (Throwable e) {
      thrown = e;
      throw e;
    } finally {
      thread.depth--;
      try {
        recorder.leave(thread, entry, call, result, thrown);
      } catch (Throwable e) {
        // The caller must get the method's own outcome.
      }
    }
  }
}

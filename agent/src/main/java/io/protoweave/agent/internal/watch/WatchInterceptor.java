package io.protoweave.agent.internal.watch;

import io.protoweave.Interceptor;
import io.protoweave.Invocation;
import org.jspecify.annotations.Nullable;

/**
 * The layer of a watch. Whatever goes wrong in recording, even a lack of stack or heap, the call
 * proceeds once and its outcome is passed on.
 *
 * <p>This is the only frame of a watch that is on the stack while the method runs. {@link
 * StackTraceCleaner} relies on that, and it keeps the cost to a deep recursion low.
 */
@SuppressWarnings("EmptyCatch")
final class WatchInterceptor implements Interceptor {
  private final CallRecorder recorder;

  WatchInterceptor(CallRecorder recorder) {
    this.recorder = recorder;
  }

  @Override
  public @Nullable Object intercept(Invocation call) throws Throwable {
    CallRecorder.Entry entry = null;
    try {
      entry = recorder.enter(call);
    } catch (Throwable e) {
      // The call goes unrecorded.
    }
    Object result;
    try {
      result = call.proceed();
    } catch (Throwable thrown) {
      try {
        recorder.leave(entry, call, null, thrown);
      } catch (Throwable e) {
        // The caller must get the method's own exception.
      }
      throw thrown;
    }
    try {
      if (entry != null) {
        recorder.leave(entry, call, result, null);
      }
    } catch (Throwable e) {
      // The caller must get the result.
    }
    return result;
  }
}

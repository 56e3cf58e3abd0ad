package io.protoweave.agent.internal.watch;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * Takes the frames that watches add out of an exception's stack trace.
 *
 * <p>A watched call has the frames {@code body, interceptor, entry}, where the first and the last
 * are of the same method. The entry frame goes too, unless another layer is beneath the watch,
 * because that layer has such a frame with or without a watch.
 */
final class StackTraceCleaner {
  private static final String INTERCEPTOR = WatchInterceptor.class.getName();

  /** Bounds the work for one exception, and ends the walk if its causes form a cycle. */
  private static final int MOST_EXCEPTIONS = 64;

  private final ThrowableAccess access;

  StackTraceCleaner(ThrowableAccess access) {
    this.access = access;
  }

  /** Cleans an exception, its causes and the exceptions that they have suppressed. */
  void clean(Throwable thrown) {
    List<Throwable> all = new ArrayList<>();
    all.add(thrown);
    for (int i = 0; i < all.size() && i < MOST_EXCEPTIONS; i++) {
      Throwable each = all.get(i);
      cleanTrace(each);
      Throwable cause = access.causeOf(each);
      if (cause != null) {
        all.add(cause);
      }
      Collections.addAll(all, each.getSuppressed());
    }
  }

  private void cleanTrace(Throwable thrown) {
    StackTraceElement[] trace = access.traceOf(thrown);
    int kept = 0;
    boolean followsWatch = false;
    for (StackTraceElement frame : trace) {
      boolean isWatch = frame.getClassName().equals(INTERCEPTOR);
      boolean isEntry = followsWatch && kept > 0 && isSameMethod(frame, trace[kept - 1]);
      if (!isWatch && !isEntry) {
        trace[kept++] = frame;
      }
      followsWatch = isWatch;
    }
    if (kept < trace.length) {
      access.setTrace(thrown, Arrays.copyOf(trace, kept));
    }
  }

  private static boolean isSameMethod(StackTraceElement first, StackTraceElement second) {
    return first.getMethodName().equals(second.getMethodName())
        && first.getClassName().equals(second.getClassName());
  }
}

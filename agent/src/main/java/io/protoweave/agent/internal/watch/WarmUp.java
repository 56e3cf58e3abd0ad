package io.protoweave.agent.internal.watch;

import io.protoweave.agent.internal.wire.Diagnosis.WatchedCall;
import io.protoweave.internal.support.StackRoom;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/**
 * Formats some samples before the first watch goes on, so that the classes which recording needs
 * are initialised by then. A caller would have to wait for that. It might also be short of stack,
 * and a class whose initialiser overflows the stack is lost to the whole JVM.
 */
final class WarmUp {
  private record Sample(int number, double fraction, Object reference) {}

  private WarmUp() {}

  @SuppressWarnings("UnnecessaryStringBuilder")
  static void run(ValueFormatter formatter) {
    Object[] samples = {
      new Sample(1, 0.1, 0.1f),
      "\u00e9\u2028\n",
      new StringBuilder("text"),
      new BigDecimal("1.5"),
      new UUID(1, 1),
      Instant.EPOCH,
      Collections.unmodifiableList(new ArrayList<>(List.of('c', 1L))),
      new HashMap<>(Map.of(Notation.TEXT, Set.of(true)))
    };
    List<String> texts = new ArrayList<>();
    for (Notation notation : Notation.values()) {
      texts.add(formatter.format(samples, notation));
    }
    ThreadState.current();
    StackRoom.require();
    Throwable thrown = new IllegalStateException("sample", new NullPointerException());
    new StackTraceCleaner(formatter.throwables).clean(thrown);
    new CallQueue(1)
        .add(
            new WatchedCall(
                0,
                formatter.nameOf(Thread.currentThread()),
                "sample",
                texts,
                Optional.empty(),
                Optional.of(formatter.describe(thrown)),
                Optional.of(formatter.throwables.traceOf(thrown)[0].toString()),
                0));
  }
}

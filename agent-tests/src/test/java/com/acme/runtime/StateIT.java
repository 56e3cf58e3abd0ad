package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Garbage;
import com.acme.support.Threads;
import com.acme.support.Trace;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class StateIT {
  static final AtomicInteger MADE = new AtomicInteger();

  static class Slow {
    Slow() {
      MADE.incrementAndGet();
      Thread.yield();
    }
  }

  static class Marked implements Proto {
    Object get() {
      return null;
    }
  }

  static class Unmarked {
    Object get() {
      return null;
    }
  }

  static class Holding extends Mixin<Object> {
    private final Slow slow = new Slow();

    public Object get() {
      return slow;
    }
  }

  @Test
  void stateIsMadeOnceUnderARace() throws Exception {
    List<Marked> marked = Stream.generate(Marked::new).limit(500).toList();
    List<Unmarked> unmarked = Stream.generate(Unmarked::new).limit(500).toList();
    try (Patch one = Prototypes.reopen(Marked.class, Holding.class);
        Patch two = Prototypes.reopen(Unmarked.class, Holding.class)) {
      MADE.set(0);
      List<List<Object>> seen =
          Threads.race(
              4,
              () -> {
                List<Object> states = new ArrayList<>();
                for (int i = 0; i < marked.size(); i++) {
                  states.addAll(
                      List.of(
                          marked.get(i)._state(Slow.class),
                          marked.get(i).get(),
                          unmarked.get(i).get()));
                }
                return states;
              });
      assertThat(new HashSet<>(seen)).hasSize(1);
      assertThat(MADE).hasValue(1500);
    }
  }

  static class Eager {
    Eager() {
      bump();
    }

    void bump() {}
  }

  static class Bumping extends Mixin<Eager> {
    private int count = 10;

    public void bump() {
      Trace.add(++count);
    }
  }

  @With(Bumping.class)
  static class Early extends Eager implements Proto {}

  @Test
  void stateThatASuperclassesConstructorUsesIsInitialisedOnceAndKept() {
    assertThat(Trace.of(() -> new Early().bump())).containsExactly("11", "12");
  }

  @Test
  void aLayerThatIsAppliedAgainStartsAfresh() {
    Marked object = new Marked();
    Object first;
    try (Patch patch = Prototypes.reopen(Marked.class, Holding.class)) {
      first = object.get();
    }
    try (Patch patch = Prototypes.reopen(Marked.class, Holding.class)) {
      assertThat(object.get()).isNotNull().isNotSameAs(first);
    }
  }

  @Test
  void aCallInProgressKeepsTheStateOfALayerThatHasGone() {
    Marked object = new Marked();
    Patch lower = Prototypes.reopen(Marked.class, Holding.class);
    Object before = object.get();
    Interceptor closing =
        call -> {
          lower.close();
          object._state(Slow.class);
          return call.proceed();
        };
    try (Patch upper = Prototypes.reopen(Marked.class, "get", closing)) {
      assertThat(object.get()).isSameAs(before);
      assertThat(object.get()).isNull();
    }
  }

  static class Capturing extends Mixin<Object> {
    private final Supplier<Object> owner = () -> self;
    private int calls;

    public Object get() {
      calls++;
      return (Supplier<String>) () -> owner.get().getClass().getSimpleName() + ++calls;
    }
  }

  @Test
  void stateDiesWithItsObjectButALambdaKeepsBothAlive() {
    try (Patch one = Prototypes.reopen(Marked.class, Capturing.class);
        Patch two = Prototypes.reopen(Unmarked.class, Capturing.class)) {
      assertLambdaOwns(Marked::new, Marked::get, "Marked2");
      assertLambdaOwns(Unmarked::new, Unmarked::get, "Unmarked2");
    }
  }

  private static <T> void assertLambdaOwns(
      Supplier<T> maker, Function<T, Object> getter, String expected) {
    T object = maker.get();
    Supplier<?> lambda = (Supplier<?>) getter.apply(object);
    WeakReference<T> reference = new WeakReference<>(object);
    object = null;
    System.gc();
    assertThat(lambda.get()).isEqualTo(expected);
    lambda = null;
    assertThat(Garbage.isCollected(reference)).isTrue();
  }

  static class Reentrant extends Mixin<Marked> {
    private int depth = 1;
    private final Object seen = self.get();

    public Object get() {
      return seen + " " + depth++;
    }
  }

  @Test
  void anInitialiserThatCallsBackSeesTheFieldsSetSoFar() {
    try (Patch patch = Prototypes.reopen(Marked.class, Reentrant.class)) {
      assertThat(new Marked().get()).isEqualTo("null 1 2");
    }
  }

  static class Flaky {
    Flaky() {
      if (MADE.getAndIncrement() == 0) {
        throw new IllegalStateException("first try");
      }
    }
  }

  @Test
  void aConstructorThatThrowsIsTriedAgain() {
    Marked object = new Marked();
    MADE.set(0);
    assertThatThrownBy(() -> object._state(Flaky.class)).hasMessage("first try");
    assertThat(object._state(Flaky.class)).isSameAs(object._state(Flaky.class));
  }

  class Inner {}

  @Test
  void aStateClassNeedsAConstructorWithoutParameters() {
    assertRefused(
        () -> new Marked()._state(Inner.class),
        "Inner",
        "no constructor without parameters",
        "static");
    assertRefused(() -> new Marked()._state(List.class), "java.util.List", "abstract");
  }

  static class Ledger implements Proto {
    synchronized int balance() {
      return 7;
    }

    int opening() {
      return 0;
    }
  }

  static class Opening extends Mixin<Ledger> {
    private final int opening = self.balance();

    public int opening() {
      return opening;
    }
  }

  @Test
  void anInitialiserThatTakesTheObjectsLockCannotDeadlockWithItsHolder() throws Exception {
    Ledger ledger = new Ledger();
    try (Patch patch = Prototypes.reopen(Ledger.class, Opening.class)) {
      Thread outsider = new Thread(ledger::opening);
      outsider.setDaemon(true);
      Callable<Integer> holder =
          () -> {
            synchronized (ledger) {
              outsider.start();
              while (outsider.getState() != Thread.State.BLOCKED) {
                Thread.yield();
              }
              return ledger.opening();
            }
          };
      assertThat(Threads.race(1, holder)).containsExactly(7);
    }
  }

  @Test
  void theStateOfAnUnmarkedObjectIsCollectedWithoutAnotherCall() {
    try (Patch patch = Prototypes.reopen(Unmarked.class, Holding.class)) {
      assertThat(Garbage.isCollected(new WeakReference<>(new Unmarked().get()))).isTrue();
    }
  }
}

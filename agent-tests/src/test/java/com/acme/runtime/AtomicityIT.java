package com.acme.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Threads;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AtomicityIT {
  static class Left implements Proto {
    int version() {
      return 0;
    }
  }

  static class Right {
    int version() {
      return 0;
    }
  }

  static class NewLeft extends Mixin<Left> {
    public int version() {
      return _super.version() + 1;
    }
  }

  static class NewRight extends Mixin<Right> {
    public int version() {
      return _super.version() + 1;
    }
  }

  /**
   * While patches only pile up, no read may be older than the one before it, on either class; and
   * while they only go, none may be newer. The epoch tells a reader which of the two it was in.
   */
  @Test
  void aThreadThatHasSeenOnePartNeverRunsTheOldVersionOfAnother() throws Exception {
    AtomicInteger epoch = new AtomicInteger();
    AtomicInteger roles = new AtomicInteger();
    int last = 60;
    int depth = 4;
    CountDownLatch readersThatSawAll = new CountDownLatch(2);
    Left left = new Left();
    Right right = new Right();
    List<Integer> torn =
        Threads.race(
            3,
            () -> {
              if (roles.getAndIncrement() == 0) {
                while (epoch.get() < last) {
                  List<Patch> patches =
                      Stream.generate(() -> Prototypes.apply(NewLeft.class, NewRight.class))
                          .limit(depth)
                          .toList();
                  // Readers that never ran under a patch would find no fault either.
                  readersThatSawAll.await(1, TimeUnit.SECONDS);
                  epoch.incrementAndGet();
                  patches.forEach(Patch::close);
                  epoch.incrementAndGet();
                }
                return 0;
              }
              int faults = 0;
              boolean sawAll = false;
              for (int seen = epoch.get(); seen < last; seen = epoch.get()) {
                int direction = seen % 2 == 0 ? 1 : -1;
                int first = direction * left.version();
                int second = direction * right.version();
                int third = direction * left.version();
                faults += epoch.get() == seen && (second < first || third < second) ? 1 : 0;
                if (!sawAll && first == depth && second == depth) {
                  sawAll = true;
                  readersThatSawAll.countDown();
                }
              }
              return faults;
            });
    assertThat(torn).containsOnly(0);
    assertThat(readersThatSawAll.getCount()).as("readers that never saw the patches").isZero();
  }

  @Test
  void aCallInProgressFinishes() {
    AtomicReference<Patch> patch = new AtomicReference<>();
    patch.set(
        Prototypes.reopen(
            Left.class,
            "version",
            call -> {
              patch.get().close();
              return (int) call.proceed() + 7;
            }));
    assertThat(List.of(new Left().version(), new Left().version())).containsExactly(7, 0);
  }

  @Test
  void compiledCodeSeesAPatch() throws Exception {
    Left left = new Left();
    CountDownLatch hot = new CountDownLatch(1);
    CompletableFuture<Integer> spinning =
        CompletableFuture.supplyAsync(
            () -> {
              for (long turns = 0; left.version() == 0; turns++) {
                if (turns == 50_000_000) {
                  hot.countDown();
                }
              }
              return left.version();
            });
    hot.await();
    try (Patch patch = Prototypes.mixin(left, NewLeft.class)) {
      assertThat(spinning.get(60, TimeUnit.SECONDS)).isEqualTo(1);
    }
  }
}

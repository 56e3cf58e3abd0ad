package com.acme.launch;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Project;
import com.sun.management.ThreadMXBean;
import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import io.protoweave.Shadow;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.api.Test;

/** Typed calls allocate nothing by construction, so this holds without the optimising compiler. */
class AllocationIT {
  static class Shop implements Proto {
    static class Sales {
      long count;
    }

    private int rate = 3;

    long price(int count, double factor) {
      _state(Sales.class).count++;
      return (long) (count * factor);
    }

    @Before("price")
    void before(int count) {
      rate++;
    }

    @After("price")
    long after(@Result long price) {
      return price + 1;
    }
  }

  static class Typed extends Mixin<Shop> {
    @Shadow int rate;

    public long price(int count, double factor) {
      return _super.price(count, factor) - helper();
    }

    private int helper() {
      return rate;
    }
  }

  static class Counting extends Mixin<Shop> {
    private int calls;

    public long price(int count, double factor) {
      long price = _super(count + calls++, factor);
      return price;
    }
  }

  public static void main(String[] args) {
    Shop shop = new Shop();
    Prototypes.reopen(Shop.class, Typed.class, Counting.class);
    Prototypes.mixin(shop, Typed.class, Counting.class);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long fewest = Long.MAX_VALUE;
    for (int round = 0; round < 10; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < 50_000; i++) {
        shop.price(1000 + i, 1.5);
      }
      fewest = Math.min(fewest, threads.getCurrentThreadAllocatedBytes() - before);
    }
    System.out.println(fewest);
  }

  @Test
  void adviceStateShadowsAndBothSpellingsOfSuperAllocateNothing() {
    assertThat(
            Programs.run(
                    AllocationIT.class, Project.API, Project.WITH_AGENT, "-XX:TieredStopAtLevel=1")
                .lines())
        .containsExactly("0");
  }
}

package io.protoweave.bench.calls;

import io.protoweave.Before;
import io.protoweave.Proto;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Advice and state that a marker brings. */
public class LoadTime extends Calls {
  interface Counted extends Proto {
    @Before("price")
    default void count() {
      counted++;
    }
  }

  static class AdvisedShop implements Counted {
    int unit = 7;

    int price(int count) {
      return count * unit;
    }
  }

  interface Rebated extends Proto {
    /** The state. */
    class Rebate {
      int amount = 1;
    }

    default Rebate rebate() {
      return _state(Rebate.class);
    }
  }

  static class RebatedShop implements Rebated {
    int unit = 7;

    int price(int count) {
      return count * unit - rebate().amount;
    }
  }

  AdvisedShop advised = new AdvisedShop();
  RebatedShop rebated = new RebatedShop();

  @Setup
  public void check() {
    expect(14, 1, advised::price);
    expect(13, 0, rebated::price);
  }

  @Benchmark
  public int before() {
    return advised.price(count);
  }

  @Benchmark
  public int state() {
    return rebated.price(count);
  }
}

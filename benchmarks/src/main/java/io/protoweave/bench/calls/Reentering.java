package io.protoweave.bench.calls;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** A layer over an unmarked body that calls another method, so that it must enter the real one. */
public class Reentering extends Calls {
  static class Shop implements Layers.Priced {
    int unit = 7;

    @Override
    public int price(int count) {
      return count * unit();
    }

    private int unit() {
      return unit;
    }
  }

  static class Branch {
    int unit = 7;

    int price(int count) {
      return count * unit() - 1;
    }

    private int unit() {
      return unit;
    }
  }

  Shop shop = new Shop();
  Branch branch = new Branch();

  @Setup
  public void reopen() {
    Layers.reopen(shop, "typed");
    expect(13, 0, branch::price);
  }

  @Benchmark
  public int typed() {
    return shop.price(count);
  }

  @Benchmark
  public int byHand() {
    return branch.price(count);
  }
}

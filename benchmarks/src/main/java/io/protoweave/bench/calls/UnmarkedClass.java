package io.protoweave.bench.calls;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Run-time layers on a class that was loaded as compiled. */
public class UnmarkedClass extends Calls {
  static class Shop implements Layers.Priced {
    private int unit = 7;

    @Override
    public int price(int count) {
      return count * unit;
    }
  }

  @Param({"undone", "before", "after", "typed", "short", "five", "around", "lambda", "fields"})
  String layer = "";

  Shop shop = new Shop();

  @Setup
  public void reopen() {
    Layers.reopen(shop, layer);
  }

  @Benchmark
  public int call() {
    return shop.price(count);
  }
}

package io.protoweave.bench.calls;

import io.protoweave.Proto;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Run-time layers on a marked class. */
public class MarkedClass extends Calls {
  static class Shop implements Proto, Layers.Priced {
    int unit = 7;

    @Override
    public int price(int count) {
      return count * unit;
    }
  }

  @Param({
    "none",
    "undone",
    "before",
    "after",
    "typed",
    "short",
    "five",
    "repeated",
    "around",
    "lambda",
    "fields"
  })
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

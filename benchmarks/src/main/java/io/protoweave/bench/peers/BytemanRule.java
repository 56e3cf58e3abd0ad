package io.protoweave.bench.peers;

import io.protoweave.bench.calls.Calls;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Byteman, with the compiled rule in {@code count.btm}. */
public class BytemanRule extends Calls {
  /** The rule's target. */
  public static class Shop {
    int unit = 7;

    int price(int count) {
      return count * unit;
    }

    public static void count() {
      counted++;
    }
  }

  Shop shop = new Shop();

  @Setup
  public void check() {
    expect(14, 1, shop::price);
  }

  @Benchmark
  public int before() {
    return shop.price(count);
  }
}

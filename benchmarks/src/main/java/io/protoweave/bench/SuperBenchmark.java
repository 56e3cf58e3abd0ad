package io.protoweave.bench;

import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** A re-opened method that calls {@code _super}, beside the same code by hand. */
public class SuperBenchmark extends Calls {
  static class Shop implements Proto {
    private int unit = 7;

    int price(int count) {
      return count * unit;
    }
  }

  static class Typed extends Mixin<Shop> {
    public int price(int count) {
      return _super.price(count) - 1;
    }
  }

  static class Brief extends Mixin<Shop> {
    public int price(int count) {
      return this.<Integer>_super(count) - 1;
    }
  }

  static class PlainShop {
    private int unit = 7;

    int price(int count) {
      return count * unit;
    }
  }

  static final class Sale extends PlainShop {
    @Override
    int price(int count) {
      return super.price(count) - 1;
    }
  }

  /** The shop, with one of the two spellings on it. */
  @State(Scope.Thread)
  public static class Reopened {
    @Param({"typed", "short"})
    String spelling = "";

    Shop shop = new Shop();

    @Setup
    public void reopen() {
      Prototypes.reopen(Shop.class, spelling.equals("typed") ? Typed.class : Brief.class);
      expect(13, shop.price(2));
    }
  }

  private Sale sale = new Sale();

  @Benchmark
  public int byHand() {
    return sale.price(count);
  }

  @Benchmark
  public int reopened(Reopened state) {
    return state.shop.price(count);
  }
}

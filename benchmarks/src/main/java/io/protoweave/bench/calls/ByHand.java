package io.protoweave.bench.calls;

import org.openjdk.jmh.annotations.Benchmark;

/** What a person would have written for each kind of layer. */
public class ByHand extends Calls {
  static class Shop {
    int unit = 7;
    int rebate = 1;
    LoadTime.Rebated.Rebate held = new LoadTime.Rebated.Rebate();

    int price(int count) {
      return count * unit;
    }

    int counted(int count) {
      counted++;
      return price(count);
    }

    int reduced(int count) {
      return price(count) - 1;
    }

    int reduced2(int count) {
      return reduced(count) - 1;
    }

    int reduced3(int count) {
      return reduced2(count) - 1;
    }

    int reduced4(int count) {
      return reduced3(count) - 1;
    }

    int reduced5(int count) {
      return reduced4(count) - 1;
    }

    int held(int count) {
      return price(count) - held.amount;
    }

    int rebated(int count) {
      return price(count) - rebate;
    }
  }

  Shop shop = new Shop();

  @Benchmark
  public int plain() {
    return shop.price(count);
  }

  @Benchmark
  public int before() {
    return shop.counted(count);
  }

  @Benchmark
  public int layer() {
    return shop.reduced(count);
  }

  @Benchmark
  public int five() {
    return shop.reduced5(count);
  }

  @Benchmark
  public int held() {
    return shop.held(count);
  }

  @Benchmark
  public int state() {
    return shop.rebated(count);
  }
}

package io.protoweave.bench.calls;

import io.protoweave.Dispatch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.lang.reflect.Method;
import java.util.Arrays;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Calls that choose by the receiver or the arguments, on one receiver class and on eight. */
public class Receivers extends Calls {
  static class Shop implements Proto {
    int unit = 7;

    public int cost(int count) {
      return count * unit;
    }

    public int cost(int count, int rebate) {
      return count * unit - rebate;
    }

    @Dispatch
    public int cost(Object... args) {
      return -1;
    }

    public int total(int count) {
      return count * unit;
    }
  }

  @Param({"1", "8"})
  int classes;

  Shop[] shops = {
    new Shop() {},
    new Shop() {},
    new Shop() {},
    new Shop() {},
    new Shop() {},
    new Shop() {},
    new Shop() {},
    new Shop() {}
  };
  Method total = method();
  int turn;

  private static Method method() {
    try {
      return Shop.class.getMethod("total", int.class);
    } catch (NoSuchMethodException e) {
      throw new IllegalStateException(e);
    }
  }

  @Setup
  public void check() {
    Arrays.setAll(shops, i -> shops[i % classes]);
    for (Shop shop : shops) {
      expect(14, 0, count -> shop.cost((Object) count));
      expect(14, 0, count -> Prototypes.<Integer>send(shop, "total", count));
    }
  }

  private Shop next() {
    return shops[turn++ & 7];
  }

  @Benchmark
  public int reflection() throws ReflectiveOperationException {
    return (Integer) total.invoke(next(), count);
  }

  @Benchmark
  public int send() {
    return Prototypes.<Integer>send(next(), "total", count);
  }

  @Benchmark
  public int dispatch() {
    return next().cost((Object) count);
  }
}

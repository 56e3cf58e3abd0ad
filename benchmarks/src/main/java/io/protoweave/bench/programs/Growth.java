package io.protoweave.bench.programs;

import io.protoweave.After;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import java.lang.ref.Reference;
import java.util.function.IntUnaryOperator;

/** Measures time and memory for many marked classes, or many patched objects. */
public final class Growth {
  private Growth() {}

  /** The folder on the class path has numbered copies of it. */
  public static class Shop implements Proto, IntUnaryOperator {
    @Override
    public int applyAsInt(int count) {
      return count * 7;
    }

    @After("applyAsInt")
    int reduce(@Result int price) {
      return price - 1;
    }
  }

  static class Rebate extends Mixin<Shop> {
    public int applyAsInt(int count) {
      return _super.applyAsInt(count) - 1;
    }
  }

  public static void main(String[] args) throws ReflectiveOperationException {
    boolean classes = args[0].equals("classes");
    Object[] kept = new Object[Integer.parseInt(args[1])];
    Shop first = new Shop();
    Prototypes.mixin(first, Rebate.class);
    check(12, first);
    double before = Probe.live();
    long start = System.nanoTime();
    for (int i = 0; i < kept.length; i++) {
      if (classes) {
        kept[i] =
            check(
                13,
                Class.forName(Shop.class.getName() + i)
                    .asSubclass(IntUnaryOperator.class)
                    .getConstructor()
                    .newInstance());
      } else {
        Shop shop = new Shop();
        Prototypes.mixin(shop, Rebate.class);
        kept[i] = check(12, shop);
      }
    }
    Probe.print("time", Probe.millisSince(start));
    try {
      Probe.print("memory", Probe.live() - before);
    } finally {
      Reference.reachabilityFence(kept);
    }
  }

  private static Object check(int expected, IntUnaryOperator shop) {
    if (shop.applyAsInt(2) != expected) {
      throw new IllegalStateException("not woven");
    }
    return shop;
  }
}

package io.protoweave.demo;

import io.protoweave.Before;
import io.protoweave.Dispatch;

/** A plain class, apart from its marker and two annotations. */
final class Shop implements Audited {
  private final int unitPrice;

  Shop(int unitPrice) {
    this.unitPrice = unitPrice;
  }

  /** The bug: from ten items on, one of them should be free, but one is charged twice. */
  int price(int count) {
    return (count >= 10 ? count + 1 : count) * unitPrice;
  }

  int sell(int count) {
    return price(count);
  }

  @Before("sell")
  void refuseEmptySale(int count) {
    if (count <= 0) {
      throw new IllegalArgumentException("cannot sell " + count + " items");
    }
  }

  /** Calls go to the {@code label} that fits their arguments, and come here if none does. */
  @Dispatch
  String label(Object... args) {
    return "no label for " + args.length + " arguments";
  }

  String label(String product) {
    return product + ", " + unitPrice + " each";
  }

  String label(String product, int count) {
    return count + " x " + product + ", " + price(count) + " in all";
  }
}

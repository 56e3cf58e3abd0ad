package io.protoweave.internal.transform.plan;

/** A target with one member of each kind that the rules for mixins tell apart. */
class Shop extends ShopBase {
  private final int limit = Integer.parseInt("3");
  private int rate;

  int price(int count) {
    return count;
  }

  String name() {
    return "shop";
  }

  static int open() {
    return 1;
  }

  native void tick();

  @Override
  void run() {}
}

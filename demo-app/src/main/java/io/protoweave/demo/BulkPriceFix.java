package io.protoweave.demo;

import io.protoweave.Mixin;
import io.protoweave.Shadow;

/** The fix for {@link Shop#price}, applied while the program runs. */
final class BulkPriceFix extends Mixin<Shop> {
  @Shadow int unitPrice;

  public int price(int count) {
    return count >= 10 ? (count - 1) * unitPrice : _super.price(count);
  }
}

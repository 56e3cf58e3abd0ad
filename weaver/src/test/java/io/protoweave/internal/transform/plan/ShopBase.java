package io.protoweave.internal.transform.plan;

import io.protoweave.Proto;

/** The superclass of {@link Shop}. */
abstract class ShopBase implements Proto {
  abstract void run();

  static void shared() {}
}

package io.protoweave.bench.calls;

import io.protoweave.After;
import io.protoweave.Around;
import io.protoweave.Before;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import org.jspecify.annotations.Nullable;

/** The layers that the benchmarks apply. */
final class Layers {
  private Layers() {}

  /** What the shops of all benchmarks have in common, so that one mixin fits each. */
  interface Priced {
    int price(int count);
  }

  static class Counting extends Mixin<Priced> {
    @Before("price")
    void count() {
      Calls.counted++;
    }
  }

  static class Rounding extends Mixin<Priced> {
    @After("price")
    int round(@Result int price) {
      return price - 1;
    }
  }

  static class Proceeding extends Mixin<Priced> {
    @Around("price")
    @Nullable Object proceed(Invocation call) throws Throwable {
      Calls.counted++;
      return call.proceed();
    }
  }

  static class Typed extends Mixin<Priced> {
    public int price(int count) {
      return _super.price(count) - 1;
    }
  }

  static class Brief extends Mixin<Priced> {
    public int price(int count) {
      return this.<Integer>_super(count) - 1;
    }
  }

  static class Third extends Mixin<Priced> {
    public int price(int count) {
      return _super.price(count) - 1;
    }
  }

  static class Fourth extends Mixin<Priced> {
    public int price(int count) {
      return this.<Integer>_super(count) - 1;
    }
  }

  static class Fifth extends Mixin<Priced> {
    public int price(int count) {
      return _super.price(count) - 1;
    }
  }

  static class Rebating extends Mixin<Priced> {
    int rebate = 1;

    public int price(int count) {
      return _super.price(count) - rebate;
    }
  }

  static @Nullable Object intercept(Invocation call) throws Throwable {
    Calls.counted++;
    return call.proceed();
  }

  /** Puts the named layers on a shop's class, and checks that they act. */
  static void reopen(Priced shop, String layer) {
    Class<? extends Priced> type = shop.getClass();
    switch (layer) {
      case "none" -> Calls.expect(14, 0, shop::price);
      case "undone" -> {
        try (Patch patch = Prototypes.reopen(type, Typed.class)) {
          Calls.expect(13, 0, shop::price);
        }
        Calls.expect(14, 0, shop::price);
      }
      case "before" -> check(Prototypes.reopen(type, Counting.class), 14, 1, shop);
      case "after" -> check(Prototypes.reopen(type, Rounding.class), 13, 0, shop);
      case "typed" -> check(Prototypes.reopen(type, Typed.class), 13, 0, shop);
      case "short" -> check(Prototypes.reopen(type, Brief.class), 13, 0, shop);
      case "five" ->
          check(
              Prototypes.reopen(
                  type, Typed.class, Brief.class, Third.class, Fourth.class, Fifth.class),
              9,
              0,
              shop);
      case "repeated" ->
          check(
              Prototypes.reopen(
                  type, Typed.class, Typed.class, Typed.class, Typed.class, Typed.class),
              9,
              0,
              shop);
      case "around" -> check(Prototypes.reopen(type, Proceeding.class), 14, 1, shop);
      case "lambda" -> check(Prototypes.reopen(type, "price", Layers::intercept), 14, 1, shop);
      case "fields" -> check(Prototypes.reopen(type, Rebating.class), 13, 0, shop);
      default -> throw new IllegalArgumentException(layer);
    }
  }

  private static void check(Patch unused, int result, int counts, Priced shop) {
    Calls.expect(result, counts, shop::price);
  }
}

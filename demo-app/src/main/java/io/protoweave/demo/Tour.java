package io.protoweave.demo;

import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Shows a shop with a marker, advice and dispatch, then fixes its bug and takes the fix back. */
final class Tour {
  private final Shop north = new Shop(5);
  private final Shop south = new Shop(5);

  private Tour() {}

  static void run() {
    Tour tour = new Tour();
    tour.markerAndAdvice();
    tour.dispatch();
    tour.liveFix();
  }

  private void markerAndAdvice() {
    System.out.println("1. A marker brings state and advice");
    north.sell(2);
    north.sell(3);
    show("north's trail", north.trail());
    show("south's trail", south.trail());
    try {
      show("selling nothing", north.sell(0));
    } catch (IllegalArgumentException refused) {
      show("selling nothing", refused.getMessage());
    }
  }

  private void dispatch() {
    System.out.println("2. One method dispatches on its arguments");
    for (Object[] args : new Object[][] {{"tea"}, {"tea", 3}, {1, 2, 3}}) {
      show("label" + Arrays.toString(args), north.label(args));
    }
  }

  private void liveFix() {
    System.out.println("3. Ten items at 5 should cost 45");
    showPrices("with the bug");
    try (Patch fix = Prototypes.mixin(north, BulkPriceFix.class)) {
      showPrices("north alone fixed");
    }
    try (Patch fix = Prototypes.reopen(Shop.class, BulkPriceFix.class)) {
      showPrices("the class fixed");
    }
    showPrices("the fix taken back");
  }

  private void showPrices(String when) {
    show(when, "north " + north.price(10) + ", south " + south.price(10));
  }

  private static void show(String what, @Nullable Object result) {
    System.out.printf("   %-20s %s%n", what, result);
  }
}

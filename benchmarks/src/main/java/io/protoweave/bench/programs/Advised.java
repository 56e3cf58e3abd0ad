package io.protoweave.bench.programs;

import io.protoweave.Before;
import io.protoweave.Proto;
import java.io.IOException;

/** A program of one advised class. */
public final class Advised implements Proto {
  private int calls;

  int price(int count) {
    return count * 7;
  }

  @Before("price")
  void count() {
    calls++;
  }

  public static void main(String[] args) throws IOException {
    Advised shop = new Advised();
    if (shop.price(2) != 14 || shop.calls != 1) {
      throw new IllegalStateException("not woven");
    }
    if (args.length > 0) {
      Probe.printResident();
    }
  }
}

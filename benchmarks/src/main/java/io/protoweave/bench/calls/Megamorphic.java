package io.protoweave.bench.calls;

import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.bench.support.Copies;
import java.lang.invoke.MethodHandles;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** One call site that sees twelve subclasses, each with a layer on a method that they inherit. */
public class Megamorphic extends Calls {
  static class Shop implements Proto, Layers.Priced {
    int unit = 7;

    @Override
    public int price(int count) {
      return count * unit;
    }
  }

  @Param({"byHand", "layers"})
  String kind = "";

  Shop[] shops = new Shop[12];
  int turn;

  @Setup
  public void reopen() throws ReflectiveOperationException {
    for (int i = 0; i < shops.length; i++) {

      Class<?> template = kind.equals("byHand") ? Overriding.class : Inheriting.class;
      shops[i] =
          (Shop)
              Copies.define(MethodHandles.lookup(), template, i)
                  .getDeclaredConstructor()
                  .newInstance();
      if (kind.equals("layers")) {
        Prototypes.reopen(shops[i].getClass(), Layers.Typed.class);
      }
      expect(13, 0, shops[i]::price);
    }
  }

  static class Inheriting extends Shop {}

  static class Overriding extends Shop {
    @Override
    public int price(int count) {
      return super.price(count) - 1;
    }
  }

  @Benchmark
  public int call() {
    turn = turn == shops.length - 1 ? 0 : turn + 1;
    return shops[turn].price(count);
  }
}

package io.protoweave.bench.calls;

import io.protoweave.Prototypes;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** An object's own layer and its siblings, while few or many other objects have one too. */
public class ObjectLayers extends Calls {
  @Param({"1", "100000"})
  int patched;

  final List<Object> others = new ArrayList<>();
  MarkedClass.Shop own = new MarkedClass.Shop();
  MarkedClass.Shop stateful = new MarkedClass.Shop();
  MarkedClass.Shop sibling = new MarkedClass.Shop();
  UnmarkedClass.Shop unmarked = new UnmarkedClass.Shop();
  UnmarkedClass.Shop unmarkedSibling = new UnmarkedClass.Shop();

  @Setup
  public void patch() {
    for (int i = 1; i < patched; i++) {
      for (Layers.Priced other : List.of(new MarkedClass.Shop(), new UnmarkedClass.Shop())) {
        Prototypes.mixin(other, Layers.Typed.class);
        others.add(other);
      }
    }
    Prototypes.mixin(own, Layers.Typed.class);
    Prototypes.mixin(unmarked, Layers.Typed.class);
    Prototypes.mixin(stateful, Layers.Rebating.class);
    List.<Layers.Priced>of(own, unmarked, stateful).forEach(shop -> expect(13, 0, shop::price));
    List.<Layers.Priced>of(sibling, unmarkedSibling).forEach(shop -> expect(14, 0, shop::price));
  }

  @Benchmark
  public int own() {
    return own.price(count);
  }

  @Benchmark
  public int fields() {
    return stateful.price(count);
  }

  @Benchmark
  public int sibling() {
    return sibling.price(count);
  }

  @Benchmark
  public int unmarked() {
    return unmarked.price(count);
  }

  @Benchmark
  public int unmarkedSibling() {
    return unmarkedSibling.price(count);
  }
}

package io.protoweave.bench.calls;

import io.protoweave.Prototypes;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;

/** Making a derived object, while its prototype has few or many live children. */
public class Deriving extends Calls {
  @Param({"1", "1000000"})
  int children;

  final List<Object> alive = new ArrayList<>();
  Delegates.Settings prototype = new Delegates.Settings();

  @Setup
  public void derivePlenty() {
    for (int i = 0; i < children; i++) {
      alive.add(Prototypes.derive(prototype));
    }
    // They belong to the old generation in any program that has run for a while.
    System.gc();
    expect(60, 0, factor -> factor * derive().timeout());
  }

  @Benchmark
  public Delegates.Settings derive() {
    return Prototypes.derive(prototype);
  }
}

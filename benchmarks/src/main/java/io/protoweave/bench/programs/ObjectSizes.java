package io.protoweave.bench.programs;

import static java.util.Objects.requireNonNull;

import io.protoweave.Proto;
import java.io.Serializable;
import java.lang.instrument.Instrumentation;

/**
 * Prints how much larger a marked object is, at worst, than an unmarked one with the same fields.
 */
public final class ObjectSizes {
  private ObjectSizes() {}

  static class OneInt {
    int first;
  }

  static class TwoInts extends OneInt {
    int second;
  }

  static class MarkedOne extends OneInt implements Proto {}

  static class MarkedTwo extends TwoInts implements Proto {}

  @SuppressWarnings("serial")
  static class SerialOne extends OneInt implements Proto, Serializable {}

  @SuppressWarnings("serial")
  static class SerialTwo extends TwoInts implements Proto, Serializable {}

  public static void main(String[] args) {
    Instrumentation sizes = requireNonNull(IdleAgent.instrumentation);
    long one =
        Math.max(sizes.getObjectSize(new MarkedOne()), sizes.getObjectSize(new SerialOne()))
            - sizes.getObjectSize(new OneInt());
    long two =
        Math.max(sizes.getObjectSize(new MarkedTwo()), sizes.getObjectSize(new SerialTwo()))
            - sizes.getObjectSize(new TwoInts());
    Probe.print("extra", (double) Math.max(one, two));
  }
}

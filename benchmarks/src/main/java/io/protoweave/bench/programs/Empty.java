package io.protoweave.bench.programs;

import java.io.IOException;

/** The program of a bare JVM. */
public final class Empty {
  private Empty() {}

  public static void main(String[] args) throws IOException {
    if (args.length > 0) {
      Probe.printResident();
    }
  }
}

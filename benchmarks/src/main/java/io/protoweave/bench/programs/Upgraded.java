package io.protoweave.bench.programs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * A service without the agent, which runs the operators that its arguments name. For each line that
 * it reads, it prints their sum and its live heap and metaspace in kilobytes.
 */
public final class Upgraded {
  private Upgraded() {}

  public static void main(String[] args) throws IOException, ReflectiveOperationException {
    List<IntUnaryOperator> operators = new ArrayList<>();
    for (String name : args) {
      var maker = Class.forName(name).getDeclaredConstructor();
      maker.setAccessible(true);
      operators.add((IntUnaryOperator) maker.newInstance());
    }
    for (int asked = '\n'; asked >= 0; asked = System.in.read()) {
      int sum = operators.stream().mapToInt(operator -> operator.applyAsInt(1)).sum();
      System.out.println(
          asked == '\n'
              ? String.valueOf(sum)
              : Probe.liveHeap() / 1024 + " " + Probe.metaspace() / 1024);
    }
  }
}

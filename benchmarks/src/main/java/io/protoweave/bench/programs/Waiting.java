package io.protoweave.bench.programs;

import java.io.IOException;

/** A service without the agent, which prints a price for each line that it reads. */
public final class Waiting {
  public int price(int count) {
    return count * 7;
  }

  public static void main(String[] args) throws IOException {
    do {
      System.out.println(new Waiting().price(2));
    } while (System.in.read() >= 0);
  }
}

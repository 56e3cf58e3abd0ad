package io.protoweave.bench.programs;

import io.protoweave.After;
import io.protoweave.Before;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;

/**
 * Finds how deep a small method can recurse, plain and under layers, and prints the bytes of stack
 * that one call takes. It is run in the interpreter.
 */
@SuppressWarnings("InfiniteRecursion")
public final class StackUse {
  private static final int SMALL_STACK = 1 << 20;
  private static final int LARGE_STACK = 5 << 20;

  private static int deepest;

  private StackUse() {}

  /** A method that calls itself until the stack is full. */
  interface Descending {
    int descend(int depth);
  }

  static class Shop implements Descending {
    @Override
    public int descend(int depth) {
      deepest = depth;
      return descend(depth + 1) + 1;
    }
  }

  static class Branch extends Shop {}

  static class MarkedShop implements Descending, Proto {
    @Override
    public int descend(int depth) {
      deepest = depth;
      return descend(depth + 1) + 1;
    }
  }

  static class Advising extends Mixin<Descending> {
    @Before("descend")
    void enter(int depth) {}

    @After("descend")
    void leave() {}
  }

  static class Passing extends Mixin<Descending> {
    public int descend(int depth) {
      return _super.descend(depth);
    }
  }

  public static void main(String[] args) throws InterruptedException {
    print("plain", new Shop());
    try (Patch patch = Prototypes.reopen(Shop.class, Advising.class)) {
      print("advice", new Shop());
    }
    try (Patch patch = Prototypes.reopen(Shop.class, Passing.class)) {
      print("super", new Shop());
      print("inheritedSuper", new Branch());
    }
    try (Patch patch = Prototypes.reopen(MarkedShop.class, Passing.class)) {
      print("markedSuper", new MarkedShop());
    }
    try (Patch patch = Prototypes.reopen(Shop.class, "descend", Invocation::proceed)) {
      print("lambda", new Shop());
    }
  }

  /** The difference between two sizes of stack leaves out what the JVM reserves. */
  private static void print(String name, Descending shop) throws InterruptedException {
    // The C library may give a thread the larger stack of one that has ended, up to four times its
    // size.
    int small = depthOn(SMALL_STACK, shop);
    int large = depthOn(LARGE_STACK, shop);
    System.out.println(name + " " + (double) (LARGE_STACK - SMALL_STACK) / (large - small));
  }

  private static int depthOn(int stackSize, Descending shop) throws InterruptedException {
    Runnable overflow =
        () -> {
          try {
            shop.descend(0);
          } catch (StackOverflowError full) {
            return;
          }
        };
    Thread thread = new Thread(null, overflow, "descent", stackSize);
    thread.start();
    thread.join();
    return deepest;
  }
}

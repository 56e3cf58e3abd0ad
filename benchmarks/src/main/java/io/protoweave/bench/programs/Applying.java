package io.protoweave.bench.programs;

import static java.util.Objects.requireNonNull;

import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import io.protoweave.bench.support.Jvms;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;

/** Times a patch beside a bare retransformation, each on a class that has had neither before. */
public final class Applying {
  private static final int WARM_UP = 300;
  private static final int MEASURED = 200;

  private Applying() {}

  static class Shop implements IntUnaryOperator {
    private int unit = 7;

    @Override
    public int applyAsInt(int count) {
      return count * unit;
    }
  }

  static class Fix extends Mixin<IntUnaryOperator> {
    public int applyAsInt(int count) {
      return _super.applyAsInt(count) - 1;
    }
  }

  /** The folder on the class path has numbered copies of both classes. */
  public static List<Class<?>> templates() {
    return List.of(Shop.class, Fix.class);
  }

  public static int copies() {
    return 2 * (WARM_UP + MEASURED);
  }

  @SuppressWarnings("unchecked")
  public static void main(String[] args) throws Exception {
    Map<String, List<Double>> samples = new TreeMap<>();
    for (int round = 0; round < WARM_UP + MEASURED; round++) {
      IntUnaryOperator bare = shop(2 * round);
      IntUnaryOperator shop = shop(2 * round + 1);
      Map<String, Double> times = new HashMap<>();
      long start = System.nanoTime();
      requireNonNull(IdleAgent.instrumentation).retransformClasses(bare.getClass());
      times.put("retransform", Probe.millisSince(start));

      start = System.nanoTime();
      Class<? extends Mixin<IntUnaryOperator>> fix =
          (Class<? extends Mixin<IntUnaryOperator>>) Class.forName(Fix.class.getName() + round);
      Patch patch = Prototypes.reopen(shop.getClass(), fix);
      times.put("first", Probe.millisSince(start));

      start = System.nanoTime();
      if (shop.applyAsInt(2) != 13) {
        throw new IllegalStateException("not woven");
      }
      times.put("firstCall", Probe.millisSince(start));
      patch.close();

      start = System.nanoTime();
      Prototypes.reopen(shop.getClass(), fix);
      times.put("again", Probe.millisSince(start));
      if (round == 0) {
        Probe.print("coldFirst", requireNonNull(times.get("first")));
        Probe.print("coldFirstCall", requireNonNull(times.get("firstCall")));
      } else if (round >= WARM_UP) {
        times.forEach(
            (name, time) -> samples.computeIfAbsent(name, any -> new ArrayList<>()).add(time));
      }
    }
    samples.forEach((name, times) -> Probe.print(name, Jvms.median(times)));
  }

  private static IntUnaryOperator shop(int number) throws ReflectiveOperationException {
    IntUnaryOperator shop =
        Class.forName(Shop.class.getName() + number)
            .asSubclass(IntUnaryOperator.class)
            .getDeclaredConstructor()
            .newInstance();
    if (shop.applyAsInt(2) != 14) {
      throw new IllegalStateException("patched too early");
    }
    return shop;
  }
}

package com.acme.property;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Javac;
import io.protoweave.Interceptor;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs random small bodies with and without a layer that proceeds. Many of them may run as a copy,
 * and many throw before or after they have written something.
 */
class BodyPropertyIT {
  private static final int METHODS = 150;
  private static final int[] NUMBERS = {-1, 0, 1, 2};

  private static final String SOURCE =
      """
      public class %1$s %2$s {
        private static int total;
        private int count = 1;
        long wide = 2;
        private final int[] values = {3, 0};
        private %1$s next;
        public %1$s(boolean linked) {
          total = 0;
          next = linked ? new %1$s(false) : null;
        }
        public String toString() {
          return total + " " + count + " " + wide + java.util.Arrays.toString(values) + next;
        }
      %3$s
      }
      """;

  private Random random;

  static LongStream seeds() {
    return LongStream.range(0, Math.max(1, Long.getLong("seeds", 20) / 20));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void aLayerThatProceedsChangesNoResultEffectOrException(long seed, @TempDir Path folder)
      throws Exception {
    random = new Random(seed * 7919 + 17);
    List<String> bodies = Stream.generate(this::body).limit(METHODS).toList();
    String methods =
        IntStream.range(0, METHODS)
            .mapToObj(i -> "public int body" + i + "(int n, int[] given) {\n" + bodies.get(i) + "}")
            .collect(Collectors.joining("\n"));
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            SOURCE.formatted("Unmarked", "", methods),
            SOURCE.formatted("Marked", "implements io.protoweave.Proto", methods));
    try (URLClassLoader loader = Javac.loader(classes)) {
      compare(loader.loadClass("Unmarked"), bodies);
      compare(loader.loadClass("Marked"), bodies);
    }
  }

  private static void compare(Class<?> type, List<String> bodies) throws Exception {
    List<List<String>> plain = new ArrayList<>();
    for (int i = 0; i < METHODS; i++) {
      plain.add(outcomes(type, i));
    }
    assertThat(plain.toString())
        .contains("returned", "NullPointerException", "ArithmeticException", "OutOfBounds");

    AtomicInteger runs = new AtomicInteger();
    Interceptor proceeding =
        call -> {
          runs.incrementAndGet();
          return call.proceed();
        };
    try (Patch patch = Prototypes.reopen(type, "body*", proceeding)) {
      for (int i = 0; i < METHODS; i++) {
        assertThat(outcomes(type, i)).as("%s:%n%s", type, bodies.get(i)).isEqualTo(plain.get(i));
      }
    }
    assertThat(runs).hasValue(METHODS * plain.get(0).size());
  }

  /** Calls one method on a new object for each combination of inputs. */
  private static List<String> outcomes(Class<?> type, int index) throws Exception {
    Method method = type.getMethod("body" + index, int.class, int[].class);
    List<String> outcomes = new ArrayList<>();
    for (int number : NUMBERS) {
      for (int nulls = 0; nulls < 4; nulls++) {
        Object object = type.getConstructor(boolean.class).newInstance(nulls < 2);
        int[] given = nulls % 2 == 0 ? new int[] {0, 5} : null;
        String outcome;
        try {
          outcome = "returned " + method.invoke(object, number, given);
        } catch (InvocationTargetException e) {
          outcome = e.getCause() + " at " + e.getCause().getStackTrace()[0];
        }
        outcomes.add(outcome + " leaving " + object + " " + Arrays.toString(given));
      }
    }
    return outcomes;
  }

  private String body() {
    StringBuilder body = new StringBuilder("int local = " + expression(0, "n") + ";\n");
    for (int i = random.nextInt(3); i > 0; i--) {
      body.append(statement(1)).append('\n');
    }
    return body + "return " + expression(random.nextInt(3), "local") + ";\n";
  }

  private String statement(int depth) {
    return switch (random.nextInt(depth == 0 ? 4 : 6)) {
      case 0 -> pick("given = null;", "given = values;", "n++;", "count++;", "wide <<= n;");
      case 1, 2, 3 -> variable("local") + pick(" = ", " += ") + expression(1, "local") + ";";
      case 4 -> "if (" + condition("local") + ") return " + expression(1, "local") + ";";
      default -> "if (" + condition("local") + ") " + statement(0) + " else " + statement(0);
    };
  }

  private String expression(int depth, String local) {
    return switch (random.nextInt(depth == 0 ? 3 : 7)) {
      case 0 -> pick("1", "7", "100000", "(int) wide", "given.length");
      case 1, 2 -> variable(local);
      case 3 ->
          "(%s ? %s : %s)"
              .formatted(condition(local), expression(depth - 1, local), expression(0, local));
      default ->
          "(%s %s %s)"
              .formatted(
                  expression(depth - 1, local),
                  pick("+", "-", "*", "^", "/", "%"),
                  expression(0, local));
    };
  }

  private String condition(String local) {
    return pick("given == null", "next != null", "n > 0", expression(0, local) + " < 2");
  }

  private String variable(String local) {
    return random.nextInt(3) > 0
        ? pick("n", local, "count", "total")
        : pick("values[n]", "given[n]", "given[1]", "next.count", "(n > 0 ? this : next).count");
  }

  private String pick(String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}

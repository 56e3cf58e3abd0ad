package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The counts of a named patch, and the patch that takes itself off. All tests share one JVM without
 * the agent.
 */
class CountsIT {
  private static final String SHOP =
      """
      package shop;
      public class Shop {
        static final Shop ONE = new Shop();
        public int price(int count) { if (count < 0) throw new IllegalArgumentException("negative"); return 10 * count /*more*/; }
        public int twice(int count) { return price(count) + price(count) /*again*/; }
        static Object good() { return ONE.price(2); }
        static Object zero() { return ONE.twice(0); }
        static Object negative() { return ONE.price(-1); }
        static Object made() { return new Shop() != null; }
        static Object busy() throws Exception {
          for (int round = 0; round < 2; round++) {
            var threads = java.util.stream.Stream.generate(() -> new Thread(() -> { for (int i = 0; i < 1000; i++) ONE.price(1); })).limit(300).toList();
            threads.forEach(Thread::start);
            for (Thread thread : threads) thread.join();
          }
          return "done";
        }
      }
      """;
  private static final String DIVIDES =
      "public int price(int count) { return _super.price(count) + 2 / count; }";

  @TempDir static Path shared;
  private static Service shop;

  @TempDir Path folder;

  @BeforeAll
  static void start() throws IOException {
    shop = Service.start(shared, List.of(), SHOP);
    shop.call("shop.Shop.good");
  }

  @AfterEach
  void revert() {
    Cli.call("revert", shop.pid(), "--all").lines();
  }

  @AfterAll
  static void stop() {
    shop.close();
  }

  private static String mixin(String members) {
    return "import io.protoweave.*; public class Fix extends Mixin<shop.Shop> { " + members + " }";
  }

  private void apply(String source, Object... options) throws IOException {
    Cli.call(
            Stream.concat(
                    Stream.of("apply", shop.pid(), Javac.save(folder, source)), Stream.of(options))
                .toArray())
        .lines();
  }

  private static String counts(Service service) throws IOException {
    JsonNode patch = Cli.json("list", service.pid(), "--json").get(0);
    return patch.get("state").asText() + " " + patch.path("calls") + "/" + patch.path("errors");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        DIVIDES,
        "public int price(int count) { int price = _super(count); return price + 2 / count; }",
        "@Around(\"price\") Object around(Invocation call, int count) throws Throwable { return (int) call.proceed() + 2 / count; }",
        "@Before(\"price\") void before(int count) { count = 2 / count; }"
      })
  void anErrorIsWhatThePatchItselfThrows(String members) throws IOException {
    apply(mixin(members));
    assertThat(counts(shop)).isEqualTo("applied 0/0");
    shop.call("shop.Shop.good");
    assertThat(shop.call("shop.Shop.negative")).contains("negative");
    assertThat(counts(shop)).isEqualTo("applied 2/0");
    assertThat(shop.call("shop.Shop.zero")).contains("by zero");
    assertThat(counts(shop)).isEqualTo("applied 3/1");
    assertThat(Cli.call("list", shop.pid()).out())
        .contains(
            ", calls 3, errors 1",
            "Last error: java.lang.ArithmeticException: / by zero at ",
            "(Fix.java:1)");
  }

  @Test
  void anExceptionCountsOnceForEachThrowEvenIfItIsTheSameObject() throws IOException {
    apply(
        mixin(
            "static final RuntimeException ONLY = new IllegalStateException(); public int twice(int count) { return _super.twice(count); } public int price(int count) { throw ONLY; } @Init void made() { throw ONLY; }"));
    List.of("zero", "zero", "good", "good", "made")
        .forEach(
            method ->
                assertThat(shop.call("shop.Shop." + method)).contains("IllegalStateException"));
    assertThat(counts(shop)).isEqualTo("applied 7/5");
  }

  @Test
  void noCallIsLostAmongManyThreadsAndAReplacementStartsFromZero() throws IOException {
    apply(mixin(DIVIDES));
    assertThat(shop.call("shop.Shop.busy")).isEqualTo("done");
    assertThat(counts(shop)).isEqualTo("applied 600000/0");
    apply(mixin(DIVIDES));
    assertThat(counts(shop)).isEqualTo("applied 0/0");
  }

  @Test
  void aPatchTakesItselfOffAndStaysListed() throws IOException {
    apply(mixin(DIVIDES), "--revert-after-errors", 2);
    shop.call("shop.Shop.zero");
    shop.call("shop.Shop.negative");
    assertThat(shop.call("shop.Shop.good")).isEqualTo("21");
    shop.call("shop.Shop.zero");
    shop.awaitLog(
        "Patch Fix has failed. It took itself off after 2 errors. The last: java.lang.ArithmeticException");
    assertThat(shop.call("shop.Shop.good") + " " + counts(shop)).isEqualTo("20 failed 4/2");
    Cli.call("revert", shop.pid(), "Fix").lines();
    assertThat(Cli.call("list", shop.pid()).lines()).containsExactly("No patches.");
    Cli.assertFailed(
        Cli.call(
            "apply", shop.pid(), Javac.save(folder, mixin(DIVIDES)), "--revert-after-errors", 0),
        2,
        "from 1 on");
  }

  @Test
  void anEditedClassCountsEachExceptionThatLeavesAChangedMethodOnce() throws IOException {
    String edited = SHOP.replace("/*more*/", "+ 2 / count").replace("/*again*/", "+ 1");
    apply(edited);
    assertThat(counts(shop)).isEqualTo("applied /");
    apply(edited, "--revert-after-errors", 2);
    shop.call("shop.Shop.zero");
    assertThat(shop.call("shop.Shop.good") + " " + counts(shop)).isEqualTo("21 applied 3/1");
    shop.call("shop.Shop.negative");
    shop.awaitLog("Patch Shop has failed");
    assertThat(shop.call("shop.Shop.good") + " " + counts(shop)).isEqualTo("20 failed 4/2");
  }

  @Test
  void packRecordsTheLimitForTheFolder() throws IOException {
    Path patches = Files.createDirectory(folder.resolve("patches"));
    Cli.call(
            "pack",
            Javac.save(folder, mixin(DIVIDES)),
            "-cp",
            shared.resolve("app"),
            "--revert-after-errors",
            1,
            "-o",
            patches.resolve("fix.jar"))
        .lines();
    try (Service other =
        Service.start(folder, List.of(Project.WITH_AGENT + "=patches=" + patches), SHOP)) {
      assertThat(other.call("shop.Shop.zero")).contains("by zero");
      other.awaitLog("Patch fix has failed");
      assertThat(other.call("shop.Shop.zero") + " " + counts(other)).isEqualTo("0 failed 1/1");
    }
  }
}

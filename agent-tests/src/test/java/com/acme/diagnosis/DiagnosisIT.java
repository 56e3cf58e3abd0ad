package com.acme.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Looks into one Spring Boot fat jar that was started without the agent. */
class DiagnosisIT {
  @TempDir static Path folder;
  private static Service shop;

  @BeforeAll
  static void start() throws Exception {
    shop = Store.open(folder);
  }

  @AfterAll
  static void stop() {
    shop.close();
  }

  private static String call(String method) {
    return shop.call("shop.Calls." + method);
  }

  private static Watching watch(String... arguments) {
    return new Watching(shop, arguments);
  }

  private static void assertRefused(String type, String method, String... parts) {
    Cli.assertFailed(Cli.call("watch", shop.pid(), type, method, "--for", "1s"), 1, parts);
  }

  private static String stacks() {
    return Cli.call("inspect", shop.pid(), "shop.Shop").out();
  }

  @Test
  void findListsClassesWithTheirLoaderAndJar() throws IOException {
    assertThat(Cli.call("find", shop.pid(), "Shop").lines())
        .singleElement()
        .asString()
        .matches("shop.Shop  class  \\w+@\\w+  jar:.*shop.jar.*BOOT-INF/classes.*");
    assertThat(Cli.json("find", shop.pid(), "shop.B*", "--json").findValuesAsText("class"))
        .containsExactly("shop.Base", "shop.Branch");
    assertThat(Cli.json("find", shop.pid(), "plug.*", "--json").findValuesAsText("loader"))
        .map(id -> id.replaceFirst("@.*", ""))
        .containsExactly("left", "right");
    assertThat(Cli.call("find", shop.pid(), "java.util.Map.Entry").lines())
        .containsExactly("java.util.Map$Entry  interface  bootstrap  jrt:/java.base");
  }

  @Test
  void findAddsSubclassesProxiesAndLambdas() throws IOException {
    JsonNode found = Cli.json("find", shop.pid(), "shop.Priced", "--subtypes", "--json");
    assertThat(found.findValuesAsText("kind"))
        .containsExactlyInAnyOrder("interface", "class", "class", "proxy", "lambda");
    assertThat(found.findValuesAsText("class")).contains("shop.Shop", "shop.Branch");
  }

  @Test
  void findSuggestsTheNearestNames() {
    Cli.assertFailed(Cli.call("find", shop.pid(), "*Brnach"), 1, "Did you mean shop.Branch");
    Cli.assertFailed(Cli.call("find", shop.pid(), "shpo.*"), 1, "Did you mean shop.*");
    Cli.assertFailed(
        Cli.call("find", shop.pid(), "shop.Unused"), 1, "has not loaded shop.Unused yet");
    Cli.assertFailed(Cli.call("find", shop.pid(), "[(\u001b"), 1, "matches \"[(\\u001b\"");
  }

  @Test
  void inspectShowsWhatAMixinNeeds() throws IOException {
    assertThat(stacks().lines())
        .containsSubsequence(
            "  price(int)",
            "public class shop.Shop extends shop.Base implements shop.Priced {",
            "  static final shop.Shop OPEN;",
            "  private int unit;",
            "  protected final java.util.Map<String, java.util.List<? extends Number>> stock;",
            "  private long opened; // in shop.Base",
            "  public String price(String item, long count);",
            "  synchronized <T extends Comparable<T>> java.util.List<T> sorted(T first, int[]... rest) throws java.io.IOException;",
            "}");
    JsonNode type = Cli.json("inspect", shop.pid(), "shop.Base", "--json");
    assertThat(type.get("fields").toString())
        .isEqualTo(
            "[{\"name\":\"opened\",\"type\":\"long\",\"modifiers\":[\"private\"],\"declaredBy\":\"shop.Base\"}]");
    assertThat(type.get("methods").findValuesAsText("returns"))
        .containsExactly("void", "String", "int");
    assertThat(type.at("/methods/2/modifiers/0").asText()).isEqualTo("static");
    String proxy = Cli.call("find", shop.pid(), "shop.$Proxy*").lines().get(0).split(" ", 2)[0];
    assertThat(Cli.call("inspect", shop.pid(), proxy).out())
        .contains("implements shop.Priced", "public final int price(int arg0);");
  }

  @Test
  void twoWatchesAtOnceShowOverloadsAsTextAndAsJson() throws IOException {
    Watching text = watch("shop.Shop", "price", "--count", "2");
    Watching json = watch("Shop", "price", "--count", "2", "--json");
    Watching one = watch("shop.Shop", "price(int)", "--count", "1");
    call("overloads");
    assertThat(text.calls())
        .containsExactly(
            "shop.Shop.price(\"t\u00e9a\\u001b[2J\\n\", 3) returned \"t\u00e9a\\u001b[2J\\n3\"",
            "shop.Shop.price(2) returned 20");
    assertThat(one.calls()).containsExactly("shop.Shop.price(2) returned 20");
    List<JsonNode> calls = json.json();
    assertThat(calls.get(0).at("/args/0").asText()).isEqualTo("t\u00e9a\u001b[2J\n");
    assertThat(calls.get(1).get("method").asText()).isEqualTo("shop.Shop.price(int)");
    assertThat(calls.get(1).get("result").intValue()).isEqualTo(20);
    assertThat(calls.get(1).get("thread").asText()).isEqualTo("main");
    assertThat(calls.get(1).get("nanos").isIntegralNumber()).isTrue();
    assertThat(calls.get(1).has("thrown")).isFalse();
    assertThat(stacks()).doesNotContain("a watch");
  }

  @Test
  void staticPrivateAndInheritedMethodsAreWatched() {
    Watching declared = watch("shop.Sh*", "*", "--count", "2");
    Watching inherited = watch("shop.Shop", "name", "--count", "1");
    Watching inheritedStatic = watch("shop.Shop", "version", "--count", "1");
    assertThat(call("kinds")).isEqualTo("20baseshop7");
    assertThat(declared.calls())
        .containsExactly("shop.Shop.note(\"hi\") returned", "shop.Shop.tax(100) returned 20");
    assertThat(inherited.calls()).containsExactly("shop.Base.name() returned \"shop\"");
    assertThat(inheritedStatic.calls()).containsExactly("shop.Base.version() returned 7");
  }

  @Test
  void argumentsAreShownAsTheyWereAtEntry() {
    Watching watch = watch("shop.Shop", "drain", "--count", "1");
    call("drain");
    assertThat(watch.calls()).containsExactly("shop.Shop.drain([\"a\", \"b\"]) returned 2");
  }

  @Test
  void anExceptionKeepsItsMessageAndStackTrace() throws IOException {
    String unwatched = call("failures");
    Watching failed = watch("shop.Shop", "*", "--failed", "--count", "5", "--json");
    Watching second = watch("shop.Shop", "check", "--failed", "--count", "1");
    Watching inherited = watch("shop.Shop", "close", "--count", "1");
    assertThat(call("failures")).isEqualTo(unwatched).contains("because \"text\" is null");
    assertThat(second.calls())
        .singleElement()
        .asString()
        .startsWith(
            "shop.Shop.check(-1, [\"n\"]) threw shop.SoldOut: sold\\nout {count=-1}; caused by java.lang.NumberFormatException")
        .endsWith("at shop.Shop.check(Shop.java:15)");
    assertThat(inherited.calls()).singleElement().asString().contains("Exception: shop at ");
    List<JsonNode> calls = failed.json();
    assertThat(calls)
        .map(each -> each.get("args").toString())
        .containsExactly("[-1,[\"n\"]]", "[null]", "[0]", "[1]", "[2]");
    assertThat(calls.get(0).get("thrown").asText()).startsWith("shop.SoldOut: sold\nout");
    assertThat(calls.get(1).get("thrown").asText()).contains("because \"text\" is null");
    assertThat(calls).noneMatch(each -> each.has("result"));
    assertThat(call("failures")).isEqualTo(unwatched);
  }

  @Test
  void aRareFailureIsShownHoweverBusyTheMethodIs() {
    Watching watch = watch("shop.Shop", "check", "--failed", "--count", "1");
    call("rareFailure");
    assertThat(watch.calls())
        .singleElement()
        .asString()
        .matches("shop.Shop.check\\(-1, (<not captured>|\\[])\\) threw shop.SoldOut.*");
  }

  @Test
  void slowerThanLeavesOutTheFastCalls() {
    Watching watch = watch("shop.Shop", "pause", "--slower-than", "300ms", "--count", "1");
    call("pauses");
    assertThat(watch.calls()).containsExactly("shop.Shop.pause(301) returned");
  }

  @Test
  void recursionIsShownAndAnOverflowLeavesTheWatchWorking() {
    Watching endless = watch("shop.Shop", "endless", "--count", "1");
    Watching watch = watch("shop.Shop", "factorial", "--count", "3");
    assertThat(call("endless")).isEqualTo("overflow");
    assertThat(call("factorial")).isEqualTo("6");
    assertThat(endless.calls()).singleElement().asString().contains("StackOverflowError");
    assertThat(watch.calls())
        .containsExactly(
            "shop.Shop.factorial(1) returned 1",
            "shop.Shop.factorial(2) returned 2",
            "shop.Shop.factorial(3) returned 6");
  }

  @Test
  void aDeepRecursionPausesTheWatchRatherThanOverflow() {
    Watching watch = watch("shop.Shop", "sum", "--count", "202");
    assertThat(call("deepSum")).isEqualTo("8002000");
    Watching.await(() -> call("shortSum").equals("0") && watch.hasEnded());
    assertThat(watch.calls())
        .endsWith("shop.Shop.sum(4000) returned 8002000", "shop.Shop.sum(0) returned 0");
    assertThat(watch.end().err()).contains("paused during a deep recursion");
  }

  @Test
  void theCallsThatAWatchItselfMakesAreNotShown() {
    Watching used = watch("java.util.UUID", "toString", "--count", "1");
    Watching echo = watch("shop.Shop", "echo", "--count", "1");
    assertThat(call("decimal")).isEqualTo("false");
    assertThat(echo.calls()).singleElement().asString().contains(new UUID(1, 2).toString());
    assertThat(used.calls())
        .containsExactly("java.util.UUID.toString() returned \"" + new UUID(3, 4) + "\"");
  }

  @Test
  void hiddenAttributesAreMaskedAndNoApplicationCodeRuns() {
    Watching echo = watch("shop.Shop", "echo", "--count", "1");
    Watching setter = watch("shop.Account", "set*", "--count", "1");
    Watching idle = watch("shop.Idle", "*", "--for", "1ms");
    assertThat(call("account")).isEqualTo("0");
    assertThat(echo.calls())
        .singleElement()
        .asString()
        .startsWith("shop.Shop.echo(Account{user=\"ann\", password=<hidden>})")
        .doesNotContain("secret");
    assertThat(setter.calls()).containsExactly("shop.Account.setPassword(<hidden>) returned");
    assertThat(idle.calls()).isEmpty();
    assertThat(idle.end().err()).contains("not watched: shop.Idle.raw() is native");
    assertThat(call("touched")).isEqualTo("0");
  }

  @Test
  void argumentsAreNotKeptAlive() {
    Watching watch = watch("shop.Shop", "echo", "--count", "2");
    assertThat(call("isCollected")).isEqualTo("true");
    call("isCollected");
    assertThat(watch.calls()).hasSize(2).containsOnly("shop.Shop.echo([1]) returned [1]");
  }

  @Test
  void eachCallOfAFloodIsShownOrCountedAndAClosedOutputEndsTheWatch() {
    Watching watch = watch("shop.Shop", "price");
    assertThat(call("flood")).isEqualTo("200000");
    watch.closeOutput();
    Java run = watch.end();
    int dropped =
        Pattern.compile("dropped (\\d+) call")
            .matcher(run.err())
            .results()
            .mapToInt(match -> Integer.parseInt(match.group(1)))
            .sum();
    assertThat(dropped).isPositive().isEqualTo(20_000 - run.lines().size());
    assertThat(run.err()).contains("at most 1000 a second");
  }

  @Test
  void aWatchSeesAFixThatIsAppliedAfterIt() throws IOException {
    Watching watch = watch("shop.Shop", "price", "--count", "3");
    call("price");
    String fix =
        "public class Fix extends io.protoweave.Mixin<shop.Shop> { public int price(int count) { return _super.price(count) + 1; } }";
    Cli.call("apply", shop.pid(), Javac.save(folder, fix)).lines();
    call("price");
    Cli.call("revert", shop.pid(), "--all").lines();
    call("price");
    assertThat(watch.calls())
        .map(line -> line.replaceFirst(".* ", ""))
        .containsExactly("20", "21", "20");
  }

  @Test
  void aLoaderIsChosenWhereSeveralHoldTheClass() {
    assertRefused(
        "plug.Plugin", "getAsInt", "Several loaders", "--loader left@", "--loader right@");
    Cli.assertFailed(
        Cli.call("watch", shop.pid(), "plug.Plugin", "getAsInt", "--loader", "top"),
        1,
        "No loader called \"top\"");
    Watching right = watch("plug.Plugin", "getAsInt", "--loader", "right", "--count", "1");
    Watching all = watch("plug.Plugin", "getAsInt", "--loader", "all", "--count", "2");
    call("plugins");
    assertThat(right.calls()).containsExactly("plug.Plugin.getAsInt() returned 5");
    assertThat(all.calls()).map(line -> line.replaceFirst(".* ", "")).containsExactly("4", "5");
  }

  @Test
  void badInputGetsAShortErrorAndChangesNothing() {
    assertRefused("shop.Shpo", "price", "Did you mean shop.Shop");
    assertRefused("shop.Shop", "prise", "no method named \"prise\"", "Did you mean", "price(int)");
    assertRefused("shop.Shop", "prise*", "Did you mean price(int)");
    assertRefused("shop.Shop", "price(long", "Did you mean price(int) or price(String, long)?");
    assertRefused("shop.Wide", "*", "101 methods", "the limit is 100");
    assertRefused("*", "*", "too many");
    assertRefused("java.lang.String", "length", "the agent itself runs on");
    assertRefused("shop.Shop", "<init>", "Constructors");
    Cli.assertFailed(Cli.call("watch", shop.pid(), "Shop", "price", "--count", "0"), 2, "--count");
    Cli.assertFailed(
        Cli.call("watch", shop.pid(), "Shop", "price", "--slower-than", "5"), 2, "unit");
    assertThat(stacks()).doesNotContain("a watch");
  }

  /** Starts the command as a user does, and returns once the watch is on. */
  private static Process startCommand(Path out) throws IOException {
    Path err = Files.createTempFile(folder, "watch", ".err");
    Process command =
        Java.command(
                List.of(
                    "-jar", Project.AGENT.toString(), "watch", shop.pid(), "shop.Shop", "price"))
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    Watching.await(() -> err.toFile().length() > 0);
    return command;
  }

  /** Returns what a process has open, on Linux, where a removed file is marked as deleted. */
  private static List<String> openFiles(Object pid) throws IOException {
    List<String> names = new ArrayList<>();
    for (File link : Path.of("/proc", pid.toString(), "fd").toFile().listFiles()) {
      try {
        names.add(Files.readSymbolicLink(link.toPath()).toString());
      } catch (NoSuchFileException closedMeanwhile) {
        continue;
      }
    }
    return names;
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void anInterruptedCommandTakesItsWatchOffBeforeItExits() throws Exception {
    Path out = folder.resolve("interrupted.out");
    Process command = startCommand(out);
    try {
      call("price");
      // The JVM handles this signal as it does Ctrl-C, which a background job may be set to ignore.
      command.toHandle().destroy();
      command.waitFor();
      assertThat(stacks()).doesNotContain("a watch");
      assertThat(Files.readString(out)).endsWith("shop.Shop.price(2) returned 20\n");
    } finally {
      command.destroyForcibly();
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void theWatchOfAKilledCommandComesOffAndLeavesNoFile() throws Exception {
    Process command = startCommand(folder.resolve("killed.out"));
    try {
      assertThat(stacks()).contains("by a watch");
      List<String> feeds =
          openFiles(command.pid()).stream().filter(name -> name.contains("/feed")).toList();
      assertThat(feeds).singleElement().asString().endsWith("/feed (deleted)");
      assertThat(Path.of(feeds.get(0)).getParent()).doesNotExist();
    } finally {
      command.destroyForcibly().waitFor();
    }
    shop.awaitAnswer("shop.Calls.watchThreads", "0");
    assertThat(stacks()).doesNotContain("a watch");
    assertThat(openFiles(shop.pid())).noneMatch(name -> name.contains("/feed"));
    assertThat(call("price")).isEqualTo("20");
  }
}

package com.acme.languages;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import io.protoweave.After;
import io.protoweave.Around;
import io.protoweave.Before;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Prototypes;
import io.protoweave.Static;
import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import kotlin.coroutines.Continuation;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A layer on Kotlin code runs once for each call as Kotlin compiles it, or says why it cannot. */
class KotlinIT {
  private static Path classes;
  private static URLClassLoader loader;

  @TempDir Path folder;

  @BeforeAll
  static void compile() throws IOException {
    classes = Kotlinc.classes();
    loader = Javac.loader(classes);
  }

  @AfterAll
  static void close() throws IOException {
    loader.close();
  }

  @SuppressWarnings("unchecked")
  private static <T> Class<T> type(String name) throws ClassNotFoundException {
    return (Class<T>) loader.loadClass("shop." + name);
  }

  private static Object call(String name) throws ReflectiveOperationException {
    return type("Calls").getMethod(name).invoke(null);
  }

  private static Patch reopen(String target, Class<? extends Mixin<Object>> mixin)
      throws ClassNotFoundException {
    return Prototypes.reopen(KotlinIT.<Object>type(target), mixin);
  }

  /**
   * Returns the methods on which an interceptor runs during an action, with their first argument.
   */
  private static List<String> seen(String target, String pattern, Executable action)
      throws Throwable {
    List<String> seen = new ArrayList<>();
    try (Patch patch =
        Prototypes.reopen(
            type(target),
            pattern,
            call -> {
              seen.add(call.name() + (call.args().length == 0 ? "" : " " + call.args()[0]));
              return call.proceed();
            })) {
      action.execute();
    }
    return seen;
  }

  @Test
  void aLayerOnASuspendFunctionRunsOnceForEachCallAndNotForEachResumption() throws Throwable {
    assertThat(seen("Kitchen", "order", () -> assertThat(call("order")).isEqualTo("teatea")))
        .containsExactly("order tea", "order tea");
    assertThat(seen("Kitchen", "*", () -> assertThat(call("cook")).isEqualTo("rice washed cooked")))
        .containsExactly("cook rice");
    assertThat(seen("Kitchen", "wash", () -> call("cook"))).containsExactly("wash rice");
  }

  static class Shouting extends Mixin<Object> {
    public Object order(String item, long count, Continuation<? super String> next) {
      return _super(item.toUpperCase(), count, next);
    }
  }

  @Test
  void aMixinNeverSeesTheNullArgumentsOfAResumption() throws Exception {
    try (Patch patch = reopen("Kitchen", Shouting.class)) {
      assertThat(call("order")).isEqualTo("TEATEA");
    }
  }

  @Test
  void loadTimeAdviceOnASuspendFunctionRunsOnce() throws Exception {
    assertThat(call("pour")).isEqualTo("ale poured [ale]");
  }

  @Test
  void aMixinsOwnSuspendFunctionResumesWithoutTheLayersAboveIt() throws Throwable {
    try (Patch patch = reopen("Kitchen", type("SlowCook"))) {
      assertThat(
              seen(
                  "Kitchen",
                  "cook",
                  () -> assertThat(call("cook")).isEqualTo("rice washed cooked stewed")))
          .containsExactly("cook rice");
    }
  }

  static class Afterwards extends Mixin<Object> {
    @After("*")
    void done() {}
  }

  @Test
  void afterAdviceOnASuspendFunctionIsRefused() {
    assertRefused(
        () -> reopen("Kitchen", Afterwards.class),
        "order(String, long, Continuation) is a suspend function",
        "@Around");
  }

  @ParameterizedTest
  @CsvSource({
    "Shop, twice, it is inline",
    "Shop, getOpen, it is inline",
    "Shop, holds, it is inline",
    "Shop, fetch, it is inline",
    "Shops, half, it is inline",
    "Shop, make, Put the layer on shop.Shop.Companion",
    "Shop, find, Put the layer on shop.Shop.Companion",
    "Greeter$DefaultImpls, greet, Put the layer on shop.Greeter",
    "Cents, toString, @Around(\"toString-impl\")",
    "Cents, getValue, value class",
    "Cents, doubled, @Around(\"doubled-impl\")"
  })
  void aMethodThatKotlinDoesNotCallIsRefusedByName(String target, String method, String reason) {
    assertRefused(
        () -> Prototypes.reopen(type(target), method, Invocation::proceed), method, reason);
  }

  static class OnInline extends Mixin<Object> {
    public int twice(int n) {
      return 0;
    }
  }

  static class OnBridge extends Mixin<Object> {
    @Static
    public int make(int n) {
      return 0;
    }
  }

  static class OnOverload extends Mixin<Object> {
    public String label(String item) {
      return "";
    }
  }

  static class OnMangled extends Mixin<Object> {
    public int net(int price) {
      return 0;
    }
  }

  static class OnInternal extends Mixin<Object> {
    public String audit() {
      return "";
    }
  }

  @Test
  void aMixinsMethodIsToldWhereTheFunctionIs() {
    assertRefused(() -> reopen("Shop", OnInline.class), "twice(int)", "inline");
    assertRefused(() -> reopen("Shop", OnBridge.class), "@JvmStatic", "Shop.Companion");
    assertRefused(
        () -> reopen("Shop", OnOverload.class),
        "@JvmOverloads",
        "Put the layer on label(String, int)");
    assertRefused(
        () -> reopen("Shop", OnMangled.class), "compiles net to net-", "@Around(\"net\")");
    assertRefused(() -> reopen("Shop", OnInternal.class), "audit$shop()");
  }

  @Test
  void loadTimeLayersOnAnInlineFunctionAreRefused() {
    assertUnweavable(() -> type("Checked").getConstructor().newInstance(), "twice(int)", "inline");
    assertUnweavable(() -> type("Mixed").getConstructor().newInstance(), "twice(int)", "inline");
  }

  @ParameterizedTest
  @CsvSource({
    "Shop$Companion, make, make, 1",
    "Shop, label, label, 1",
    "Shop, greet, greet, 1",
    "Greeter, greet, greet, 1",
    "Shop, total, totals, 2",
    "Shop, *et, net, 1",
    "Shop, audit, audit, 1",
    "Shop, hidden, hidden, 1",
    "Shop, hid*, hidden, 1",
    "Shop, half, half, 1",
    "Shops, third, third, 1",
    "Cents, toString-impl, cents, 1"
  })
  void adviceSeesEachCallFromKotlin(String target, String pattern, String caller, int calls)
      throws Throwable {
    assertThat(seen(target, pattern, () -> call(caller))).hasSize(calls);
  }

  @Test
  void adviceRunsOnceForAJavaCallOfAGeneratedOverload() throws Throwable {
    Object shop = type("Shop").getConstructor().newInstance();
    for (String pattern : List.of("label", "lab*")) {
      assertThat(
              seen(
                  "Shop",
                  pattern,
                  () -> type("Shop").getMethod("label", String.class).invoke(shop, "tea")))
          .containsExactly("label tea");
    }
  }

  static class Unhiding extends Mixin<Object> {
    public int hidden(int n) {
      return _super(n + 1);
    }

    @Around("net")
    Object less(Invocation call, int price) throws Throwable {
      return call.proceed(price - 1);
    }

    @Before("hidden")
    void check(int n) {
      assertThat(n).isEqualTo(1);
    }
  }

  @Test
  void hiddenAndRenamedFunctionsTakeLayers() throws Exception {
    try (Patch patch = reopen("Shop", Unhiding.class)) {
      assertThat(call("hidden")).isEqualTo(2);
      assertThat(call("net")).isEqualTo(1);
    }
  }

  @Test
  void aMixinMayBeWrittenInKotlin() throws Exception {
    try (Patch patch = reopen("Shop", type("Discount"))) {
      assertThat(call("totals")).isEqualTo(2L);
      assertThat(call("label")).isEqualTo("2 tea");
      assertThat(call("greet")).isEqualTo("hello you!");
      assertThat(call("inStock")).isEqualTo(false);
      assertThat(call("describe")).isEqualTo("a cup true");
      assertThat(call("stock")).isEqualTo(4);
    }
    assertRefused(() -> reopen("Shop", type("Spreading")), "would take as its one argument");
  }

  private Java pack(String target, String members) throws IOException {
    String source =
        "package shop; import io.protoweave.*; class Fix extends Mixin<%s> { %s }"
            .formatted(target, members);
    return Cli.call(
        "pack",
        Javac.save(folder, source),
        "--class-path",
        Project.classPath(classes, Project.library("kotlin-stdlib")),
        "-o",
        folder.resolve("fix.jar"));
  }

  @Test
  void theCommandLineRefusesWhatIsNamedAndWarnsOfWhatAWildcardCovers() throws IOException {
    Cli.assertFailed(pack("Shop", "public int twice(int n) { return 0; }"), 1, "inline");
    Java all = pack("Shop", "@Before(\"*\") void check() {}");
    assertThat(all.exit()).isZero();
    assertThat(all.err())
        .contains(
            "Shop.twice(int)", "Shop.getOpen()", "inline", "Shop.getStock()", "fields directly")
        .doesNotContain("getCity", "setStock", "half", "label");
    assertThat(
            pack(
                    "Kitchen",
                    "@Around(\"cook\") Object time(Invocation call) throws Throwable { return call.proceed(); }")
                .err())
        .contains("cook(String, Continuation)", "COROUTINE_SUSPENDED");
  }
}

package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Service;
import com.acme.support.Zips;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad input gets a short, clear error, and leaves the target as it was. */
class BadInputIT {
  @TempDir static Path folder;
  @AutoClose static Service shop;
  static Path good;

  @BeforeAll
  static void start() throws IOException {
    shop = Shops.open(folder);
    good = Cli.pack(folder.resolve("good.jar"), folder.resolve("app"), Shops.adding(1));
  }

  @AfterEach
  void theTargetIsAsItWas() throws IOException {
    assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
    assertThat(Cli.json("list", shop.pid(), "--json")).isEmpty();
  }

  private static Java apply(String source) throws IOException {
    return Cli.call("apply", shop.pid(), Javac.save(folder.resolve("sources"), source));
  }

  private static Java applyChanged(Consumer<Map<String, byte[]>> change) throws IOException {
    Map<String, byte[]> entries = Zips.read(good);
    change.accept(entries);
    return Cli.call("apply", shop.pid(), Zips.write(folder.resolve("changed.jar"), entries));
  }

  @Test
  void noSuchProcess() throws Exception {
    Process ended = Java.command(List.of("-version")).start();
    ended.waitFor();
    Cli.assertFailed(Cli.run("apply", ended.pid(), good), 3, "no such process");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aProcessThatIsNoJvmIsNotSignalled() throws Exception {
    Process other = new ProcessBuilder("cat").start();
    try {
      Cli.assertFailed(Cli.call("list", other.pid()), 3, "is not a JVM");
      assertThat(other.isAlive()).isTrue();
    } finally {
      other.destroy();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-XX:+DisableAttachMechanism", "-XX:-EnableDynamicAgentLoading"})
  void attachSwitchedOff(String flag, @TempDir Path other) throws IOException {
    try (Service closed = Shops.open(other, flag)) {
      Cli.assertFailed(Cli.call("apply", closed.pid(), good), 3, flag.substring("-XX:+".length()));
      assertThat(closed.call(Shops.PRICE)).isEqualTo("20");
    }
  }

  @Test
  void aCompileErrorIsJavacsOwn() throws IOException {
    Cli.assertFailed(
        apply(Shops.fix("public int price(int count) { return cuont; }")),
        1,
        "Fix.java:4: error: cannot find symbol",
        "return cuont;",
        "^");
    Cli.assertFailed(apply(Shops.fix("public int price(")), 1, "Fix.java:5: error:");
    Cli.assertFailed(
        apply(Shops.fix("").replace("shop.Shop", "shop.Shopp")), 1, "cannot find symbol");
  }

  @Test
  void aMisspeltOrHiddenMethod() throws IOException {
    Cli.assertFailed(
        apply(Shops.fix("public int prise(int count) { return 0; }")),
        1,
        "Did you mean price(int), price()?",
        "Fix.java:4");
    Cli.assertFailed(
        apply(Shops.fix("int price(int count) { return 0; }")), 1, "only if it is public");
    Cli.assertFailed(
        apply(
            Shops.fix("public String name() { return null; } int price(int count) { return 0; }")),
        1,
        "price(int)",
        "only if it is public");
    Cli.assertFailed(apply(Shops.fix("public Object name() { return 1; }")), 1, "Return String");
  }

  @Test
  void sourcesThatAreNoPatch() throws IOException {
    Cli.assertFailed(apply("public class Fix {}"), 1, "no mixin");
    Cli.assertFailed(
        apply(
            "@io.protoweave.Reopens(\"shop.Shopp\") class Fix extends io.protoweave.Mixin<Object> {}"),
        1,
        "can find shop.Shopp");
    Cli.assertFailed(
        apply("package shop; class Fix extends io.protoweave.Mixin<Shop> {} class Shop {}"),
        1,
        "shop.Shop cannot be changed while it runs");
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), folder.resolve("Absent.java")), 1, "no such file");
    Cli.assertFailed(Cli.call("apply", shop.pid(), good, good), 1, "one patch jar");
  }

  @Test
  void aStaticInitialiserThatThrows() throws IOException {
    String members =
        "static int bad = Integer.parseInt(\"x\"); %s public int price(int count) { return bad; }";
    Cli.assertFailed(apply(Shops.fix(members.formatted(""))), 1, "NumberFormatException");
    Cli.assertFailed(apply(Shops.fix(members.formatted("int state;"))), 1, "NumberFormatException");
  }

  @Test
  void whatTheJdkStandsOnIsRefusedByName() throws IOException {
    String source = "import io.protoweave.*; class Fix extends Mixin<%s> { %s }";
    Cli.assertFailed(
        apply(source.formatted("String", "public String trim() { return null; }")),
        1,
        "java.lang.String.trim()",
        "runs on");
    Cli.assertFailed(
        apply(source.formatted("Math", "@Static public double sqrt(double x) { return 0; }")),
        1,
        "Math.sqrt(double)",
        "intrinsic");
    Cli.assertFailed(
        apply(source.formatted("Runtime", "public long freeMemory() { return 0; }")),
        1,
        "freeMemory()",
        "native");
  }

  @Test
  void aPatchForANewerJava() throws IOException {
    int newer = Runtime.version().feature() + 1;
    Cli.assertFailed(
        applyChanged(jar -> jar.get("Fix.class")[7] = (byte) (44 + newer)),
        1,
        "compiled for Java " + newer,
        "--release");
  }

  @Test
  void aJarOfANewerFormatOrOfNone() throws IOException {
    String manifest = "META-INF/MANIFEST.MF";
    Cli.assertFailed(
        applyChanged(
            jar -> jar.put(manifest, "Protoweave-Format: 3\n".getBytes(StandardCharsets.UTF_8))),
        1,
        "format version 3");
    Cli.assertFailed(applyChanged(jar -> jar.remove(manifest)), 1, "not a patch jar");
  }

  @Test
  void aJarOver64Megabytes() throws IOException {
    Cli.assertFailed(
        applyChanged(jar -> jar.put("zeros", new byte[65 << 20])), 1, "64 MB when unpacked");
    Cli.assertFailed(applyChanged(jar -> jar.put("stored.jar", new byte[65 << 20])), 1, "64 MB");
  }

  @Test
  void aJarForAnotherVersionOfTheTarget(@TempDir Path other) throws IOException {
    Path newer =
        Javac.compile(
            other.resolve("newer"),
            Shops.SHOP.replace("int rebate", "public int tax() { return 1; } int rebate"));
    Path jar =
        Cli.pack(
            other.resolve("fix.jar"),
            newer,
            Shops.fix("public int price(int count) { return self.tax(); }"));
    Cli.assertFailed(Cli.call("apply", shop.pid(), jar), 1, "shop.Shop.tax() is missing");
    Cli.assertFailed(
        Cli.call("pack", jar, "-cp", folder.resolve("app"), "-o", other.resolve("again.jar")),
        1,
        "shop.Shop.tax() is missing");
    assertThat(other.resolve("again.jar")).doesNotExist();
  }

  @Test
  void aWrongCommandLine() {
    Cli.assertFailed(Cli.call(), 2, "apply", "Exit codes");
    Cli.assertFailed(Cli.call("aply"), 2, "apply");
    Cli.assertFailed(Cli.call("apply", shop.pid(), "--for", "10", good), 2, "10m");
    Cli.assertFailed(Cli.call("revert", shop.pid()), 2, "NAME or --all");
    Cli.assertFailed(
        Cli.call("revert", shop.pid(), "Absent\u001b[2J"),
        1,
        "no patch named \"Absent\\u001b[2J\"");
    assertThat(Cli.call("apply", "--help").lines()).contains("  apply 4711 Fix.java");
  }
}

package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Fixes a service that was started without the agent. */
class CommandLineIT {
  @TempDir Path folder;
  @AutoClose Service shop;

  @BeforeEach
  void start() throws IOException {
    shop = Shops.open(folder);
  }

  private Path save(String source) throws IOException {
    return Javac.save(folder.resolve("my patches"), source);
  }

  @Test
  void oneCommandFixesItAndOneMoreTakesTheFixBack() throws IOException {
    assertThat(Cli.run("ps").lines()).anyMatch(line -> line.matches(shop.pid() + " +Driver"));

    assertThat(Cli.run("apply", shop.pid(), save(Shops.adding(1))).lines())
        .containsExactly("Applied Fix:", "  shop.Shop.price(int)");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
    assertThat(Cli.run("list", shop.pid()).out()).contains("Fix  applied", "shop.Shop.price(int)");

    assertThat(Cli.run("revert", shop.pid(), "Fix").lines()).containsExactly("Reverted Fix.");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
    assertThat(shop.log().lines().filter(line -> line.contains("patch Fix")))
        .containsExactly(
            "INFO: Applied patch Fix from the command line: shop.Shop.price(int)",
            "INFO: Reverted patch Fix, as the command line asked");
  }

  @Test
  void applyingANameAgainReplacesItInItsPlace() throws IOException {
    Cli.call("apply", shop.pid(), save(Shops.adding(1))).lines();
    String twice =
        Shops.fix("public int price(int count) { return 2 * _super.price(count); }")
            .replace("Fix", "Twice");
    Cli.call("apply", shop.pid(), save(twice)).lines();

    assertThat(Cli.call("apply", shop.pid(), save(Shops.adding(5))).lines())
        .startsWith("Replaced Fix:");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("50");

    Cli.assertFailed(
        Cli.call("apply", shop.pid(), save(Shops.fix("public int prise(int count) { return 0; }"))),
        1,
        "prise");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("50");

    assertThat(Cli.call("revert", shop.pid(), "--all").lines())
        .containsExactly("Reverted Fix, Twice.");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
    assertThat(Cli.call("list", shop.pid()).lines()).containsExactly("No patches.");
  }

  @Test
  void packagePrivateAccessShadowsAndHelpersWork() throws IOException {
    String source =
        """
        package shop;
        import io.protoweave.*;
        class Fix extends Mixin<Shop> {
          @Shadow int unit;
          public int price(int count) {
            java.util.function.IntSupplier cash = new java.util.function.IntSupplier() {
              public int getAsInt() { return _super.till().cash(); }
            };
            return cash.getAsInt() + unit + self.rebate + Helper.%s;
          }
        }
        """;
    Path helper =
        save(
            "package shop; class Helper { static int one() { return 1000; } static int two() { return 2000; } }");
    for (String version : List.of("one()", "two()", "one()")) {
      Cli.call("apply", shop.pid(), save(source.formatted(version)), helper).lines();
      assertThat(shop.call(Shops.PRICE)).isEqualTo(version.equals("one()") ? "1511" : "2511");
    }
  }

  @Test
  void listAndInspectGiveJson() throws IOException {
    Path jar =
        Cli.pack(folder.resolve("a \"quoted\" name.jar"), folder.resolve("app"), Shops.adding(1));
    Cli.call("apply", shop.pid(), "--for", "1h", jar).lines();

    JsonNode patch = Cli.json("list", shop.pid(), "--json").get(0);
    assertThat(patch.get("name").asText()).isEqualTo("a \"quoted\" name");
    assertThat(patch.get("state").asText()).isEqualTo("applied");
    assertThat(
            Duration.between(
                Instant.parse(patch.get("since").asText()),
                Instant.parse(patch.get("until").asText())))
        .hasHours(1);

    JsonNode methods = Cli.json("inspect", shop.pid(), "shop.Shop", "--json").get("methods");
    JsonNode price =
        methods
            .valueStream()
            .filter(method -> method.get("method").asText().equals("price(int)"))
            .findFirst()
            .orElseThrow();
    assertThat(price.findValuesAsText("by"))
        .containsExactly("patch a \"quoted\" name", "the class");
    assertThat(Cli.call("inspect", shop.pid(), "shop.Shop").out())
        .contains("layer   Fix.price(int) (Fix.java:4), by patch a");
    Cli.assertFailed(Cli.call("inspect", shop.pid(), "Shop"), 1, "Did you mean shop.Shop?");
  }

  @Test
  void aDryRunOnlyChecks() throws IOException {
    assertThat(Cli.call("apply", shop.pid(), "--dry-run", save(Shops.adding(1))).out())
        .contains("would change", "shop.Shop.price(int)");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
    assertThat(Cli.json("list", shop.pid(), "--json")).isEmpty();
    Cli.assertFailed(
        Cli.call(
            "apply", shop.pid(), "--dry-run", save(Shops.fix("public int prise() { return 0; }"))),
        1,
        "overrides nothing");
  }

  @Test
  void aTimedPatchRevertsByItselfUnlessItIsReplaced() throws IOException {
    Path kept = Cli.pack(folder.resolve("kept.jar"), folder.resolve("app"), Shops.adding(100));
    Cli.call("apply", shop.pid(), "--for", "1s", kept).lines();
    Cli.call("apply", shop.pid(), kept).lines();
    Cli.call("apply", shop.pid(), "--for", "1500ms", save(Shops.adding(1))).lines();
    shop.awaitLog("Reverted patch Fix, as its time was up");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("120");
  }

  @Test
  void aJdkClassCanBePatched() throws IOException {
    String source =
        """
        import io.protoweave.*;
        import java.util.*;
        public class SameId extends Mixin<UUID> {
          @Static public UUID randomUUID() { return new UUID(0, _super.randomUUID().version()); }
        }
        """;
    Cli.call("apply", shop.pid(), save(source)).lines();
    assertThat(shop.call("java.util.UUID.randomUUID")).isEqualTo(new UUID(0, 4).toString());
  }

  @Test
  void theTargetIsReadFromTheJvmWhenItsFileHasChangedSince() throws IOException {
    Javac.compile(
        folder.resolve("app"),
        "package shop; public class Shop { public long cost() { return 0; } }");
    Cli.call("apply", shop.pid(), save(Shops.adding(1))).lines();
    assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
  }

  static Stream<Arguments> encodings() {
    String source = Shops.fix("// déjà vu: \"\n/* € */ public String name() { return \"%s\"; }");
    return Stream.of(
        Arguments.of("\ufeff" + source.replace("\n", "\r\n"), "UTF-8", "café"),
        Arguments.of("\ufeff" + source, "UTF-16LE", "café"),
        Arguments.of("\ufeff" + source, "UTF-16BE", "café"),
        Arguments.of(source, "UTF-16LE", "café"),
        Arguments.of(source, "windows-1252", "cafe"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("encodings")
  void sourcesWorkAsPeopleSaveThem(String source, String charset, String name) throws IOException {
    Path file = Files.write(folder.resolve("Fix.java"), source.formatted(name).getBytes(charset));
    Cli.call("apply", shop.pid(), file).lines();
    assertThat(shop.call(Shops.NAME)).isEqualTo(name);
  }

  @Test
  void aCodePageInALiteralIsNotGuessed() throws IOException {
    Path file =
        Files.write(
            folder.resolve("Fix.java"),
            Shops.fix("public String name() { return \"// café\"; }").getBytes("windows-1252"));
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), file), 1, "Fix.java:4", "--encoding windows-1252");
    Cli.call("apply", shop.pid(), "--encoding", "windows-1252", file).lines();
    assertThat(shop.call(Shops.NAME)).isEqualTo("// café");
  }

  @ParameterizedTest
  @ValueSource(strings = {"C", "C.UTF-8"})
  @EnabledOnOs(OS.LINUX)
  void accentsInPathsWorkInAnyLocale(String locale) throws IOException {
    Files.writeString(folder.resolve("Fix.java"), Shops.adding(1));
    String script =
        "d=$(printf 'r\\303\\251 par\\303\\251'); mkdir \"$d\" && mv Fix.java \"$d\" && \"$@\" \"$d/Fix.java\" && cd \"$d\" && \"$@\" Fix.java; s=$?; cd \"$0\"; rm -r \"$d\"; exit $s";
    ProcessBuilder command =
        Java.command(List.of("-jar", Project.AGENT.toString(), "apply", shop.pid()))
            .directory(folder.toFile());
    command.command().addAll(0, List.of("sh", "-c", script, folder.toString()));
    command.environment().put("LC_ALL", locale);
    assertThat(Java.run(command).lines()).contains("Applied Fix:", "Replaced Fix:");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
  }

  @Test
  void aPatchsClassHooksRunAndOneThatThrowsIsLogged() throws IOException {
    String hooks =
        """
        public String name() { return "hooked"; }
        @ClassHook(ClassHook.On.INCLUDED) static void in(Class<?> type) { System.err.println("in " + type.getName()); }
        @ClassHook(ClassHook.On.REMOVED) static void out(Class<?> type) { throw new IllegalStateException("out"); }
        """;
    try (Service shop = Shops.open(folder)) {
      Cli.call("apply", shop.pid(), Javac.save(folder, Shops.fix(hooks))).lines();
      assertThat(shop.log()).contains("in shop.Shop");
      Cli.call("revert", shop.pid(), "Fix").lines();
      assertThat(shop.log()).contains("The REMOVED hook of Fix failed");
      assertThat(shop.call(Shops.NAME)).isEqualTo("shop");
    }
  }
}

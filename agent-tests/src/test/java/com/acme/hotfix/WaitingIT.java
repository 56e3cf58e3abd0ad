package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WaitingIT {
  @TempDir Path folder;

  @Test
  void aPatchWaitsForItsTargetAndIsOnBeforeThatFirstRuns() throws IOException {
    String eager =
        Shops.SHOP.replace(
            "private int unit",
            "static final int FIRST = OPEN.price(2); static Object first() { return FIRST; } private int unit");
    try (Service shop = Service.start(folder, List.of(), eager)) {
      assertThat(Cli.call("apply", shop.pid(), Javac.save(folder, Shops.adding(1))).out())
          .contains("Fix is waiting for shop.Shop");
      assertThat(Cli.json("list", shop.pid(), "--json").findValuesAsText("state"))
          .containsExactly("waiting");

      assertThat(shop.call("shop.Shop.first")).isEqualTo("21");
      assertThat(Cli.json("list", shop.pid(), "--json").findValuesAsText("state"))
          .containsExactly("applied");

      Cli.call("revert", shop.pid(), "Fix").lines();
      assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
    }
  }

  @Test
  void aWaitingPatchIsCheckedAndCanBeRevertedAndLeavesTheSerialVersionAlone() throws IOException {
    try (Service plain = Shops.open(folder);
        Service shop = Service.start(folder, List.of())) {
      Cli.assertFailed(
          Cli.call("apply", shop.pid(), Javac.save(folder, Shops.fix("public void prise() {}"))),
          1,
          "overrides nothing");
      Cli.call("apply", shop.pid(), Javac.save(folder, Shops.adding(1))).lines();
      Cli.call("revert", shop.pid(), "Fix").lines();
      Cli.call(
              "apply",
              shop.pid(),
              Javac.save(
                  folder,
                  Shops.fix("public String name() { return \"new\"; }").replace("Fix", "Name")))
          .lines();
      assertThat(shop.call(Shops.PRICE) + shop.call(Shops.NAME)).isEqualTo("20new");
      assertThat(shop.call("shop.Shop.uid")).isEqualTo(plain.call("shop.Shop.uid"));
    }
  }

  private static final String PLUGINS =
      """
      import java.net.*;
      public class Plugins {
        static final java.util.List<ClassLoader> ALL = new java.util.ArrayList<>();
        static Object load() throws Exception {
          URL[] path = {new java.io.File(System.getProperty("plugin")).toURI().toURL()};
          ALL.add(new URLClassLoader("plugin" + ALL.size(), path, ClassLoader.getPlatformClassLoader()));
          return prices();
        }
        static Object prices() throws Exception {
          String all = "";
          for (ClassLoader each : ALL) {
            var price = each.loadClass("shop.Shop").getDeclaredMethod("price");
            price.setAccessible(true);
            all += price.invoke(null) + ";";
          }
          return all;
        }
        static Object drop() throws Exception {
          var gone = new java.lang.ref.WeakReference<>(ALL.remove(0));
          for (int i = 0; i < 20 && gone.get() != null; i++) { System.gc(); Thread.sleep(10); }
          return gone.get() == null;
        }
      }
      """;

  private Service host() throws IOException {
    return Service.start(
        folder,
        List.of(
            "-Dplugin=" + Javac.compile(folder.resolve("plugin"), Shops.SHOP),
            "-XX:SoftRefLRUPolicyMSPerMB=0"),
        PLUGINS);
  }

  @Test
  void aJarWaitsForALoaderThatIsYetToComeAndDoesNotKeepItAlive() throws IOException {
    try (Service host = host()) {
      Path jar = Cli.pack(folder.resolve("fix.jar"), folder.resolve("plugin"), Shops.adding(1));
      assertThat(Cli.call("apply", host.pid(), jar).out()).contains("waiting");
      assertThat(host.call("Plugins.load")).isEqualTo("21;");
      assertThat(host.call("Plugins.drop")).isEqualTo("true");
      assertThat(host.call("Plugins.load")).isEqualTo("21;");
    }
  }

  @Test
  void aWaitingPatchThatTurnsOutNotToFitIsReportedAndItsTargetRuns() throws IOException {
    try (Service host = host()) {
      Path other =
          Javac.compile(
              folder.resolve("other"),
              "package shop; public class Shop { public void close() {} }");
      Cli.call(
              "apply",
              host.pid(),
              Cli.pack(folder.resolve("fix.jar"), other, Shops.fix("public void close() {}")))
          .lines();
      assertThat(host.call("Plugins.load")).isEqualTo("20;");
      assertThat(host.log()).contains("Patch fix failed", "close() overrides nothing");
      assertThat(Cli.call("list", host.pid()).out())
          .contains("fix  failed", "close() overrides nothing");
    }
  }

  @Test
  void theUserChoosesAmongLoadersThatHoldTheTarget() throws IOException {
    try (Service host = host()) {
      host.call("Plugins.load");
      host.call("Plugins.load");
      Path fix = Javac.save(folder, Shops.adding(1));
      Cli.assertFailed(
          Cli.call("apply", host.pid(), fix),
          1,
          "Several loaders hold shop.Shop",
          "--loader plugin0@",
          "--loader plugin1@");
      Cli.assertFailed(
          Cli.call("apply", host.pid(), "--loader", "plugin7", fix),
          1,
          "No loader called",
          "--loader plugin0@");

      Cli.call("apply", host.pid(), "--loader", "plugin1", fix).lines();
      assertThat(host.call("Plugins.load")).isEqualTo("20;21;20;");
      assertThat(Cli.call("inspect", host.pid(), "shop.Shop", "--loader", "plugin1").out())
          .contains("by patch Fix");

      String inside =
          "package shop; class Inside extends io.protoweave.Mixin<Shop> { public int price(int count) { return self.rebate; } }";
      Cli.assertFailed(
          Cli.call("apply", host.pid(), "--loader", "plugin0", Javac.save(folder, inside)),
          1,
          "cannot see io.protoweave.Mixin");
    }
  }

  @Test
  void aPatchCanGoOnEachLoaderAndItsReplacementSaysWhichItLeaves() throws IOException {
    try (Service host = host()) {
      host.call("Plugins.load");
      host.call("Plugins.load");
      Path fix = Javac.save(folder, Shops.adding(1));
      Cli.call("apply", host.pid(), "--loader", "all", fix).lines();
      assertThat(host.call("Plugins.prices")).isEqualTo("21;21;");
      assertThat(Cli.call("apply", host.pid(), "--loader", "plugin0", fix).out())
          .contains("now without it: plugin1@");
    }
  }

  @Test
  void aPatchOnAJdkClassMayUseAClassThatOnlyAChildLoaderHas() throws IOException {
    String source =
        "class Id extends io.protoweave.Mixin<java.util.UUID> { public String toString() { return new shop.Shop().name(); } }";
    try (Service host = host()) {
      host.call("Plugins.load");
      Cli.call("apply", host.pid(), Javac.save(folder, source)).lines();
      assertThat(host.call("java.util.UUID.randomUUID")).isEqualTo("shop");
    }
  }

  @Test
  void markedClassesGetTheirLayersWithTheFirstPatchThatIsNotRefused() throws IOException {
    String marked =
        "import io.protoweave.*; public class Marked implements Proto { static Object get() { return 1; } @After(\"get\") static Object two() { return 2; } }";
    String classPath = Project.classPath(folder.resolve("app"), Project.API);
    try (Service service = Service.start(folder, List.of("-cp", classPath), marked, Shops.SHOP)) {
      assertThat(service.call("Marked.get") + service.call(Shops.PRICE)).isEqualTo("120");
      String failing =
          "package shop;"
              + Shops.fix(
                  "static int port = Integer.parseInt(\"none\"); public int price(int count) { return self.rebate; }");
      Cli.assertFailed(
          Cli.call("apply", service.pid(), Javac.save(folder, failing)),
          1,
          "NumberFormatException");
      Cli.assertFailed(
          Cli.call("apply", service.pid(), Javac.save(folder, failing)),
          1,
          "NumberFormatException");
      assertThat(service.call("Marked.get")).isEqualTo("1");
      assertThat(Cli.call("apply", service.pid(), Javac.save(folder, Shops.adding(1))).out())
          .contains("from now on: Marked");
      assertThat(service.call("Marked.get")).isEqualTo("2");
    }
  }
}

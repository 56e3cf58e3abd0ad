package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code patches=DIR}. */
class FolderIT {
  @TempDir Path folder;
  private Path patches;
  private Path classes;

  @BeforeEach
  void compile() throws IOException {
    patches = Files.createDirectory(folder.resolve("patches"));
    classes = Javac.compile(folder.resolve("app"), Shops.SHOP);
  }

  private Service start() throws IOException {
    return Service.start(folder, List.of(Project.WITH_AGENT + "=patches=" + patches));
  }

  @Test
  void jarsApplyBeforeTheirTargetsFirstRunAndThenFollowTheFolder() throws IOException {
    Path fix = Cli.pack(patches.resolve("fix.jar"), classes, Shops.adding(1));
    try (Service shop = start()) {
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
      Cli.pack(
          patches.resolve("name.jar"),
          classes,
          Shops.fix("public String name() { return \"added\"; }"));
      shop.awaitAnswer(Shops.NAME, "added");
      Cli.pack(fix, classes, Shops.adding(2));
      shop.awaitAnswer(Shops.PRICE, "22");
      Files.delete(fix);
      shop.awaitAnswer(Shops.PRICE, "20");
      assertThat(Cli.json("list", shop.pid(), "--json").findValuesAsText("name"))
          .containsExactly("name");
    }
  }

  @Test
  void aHalfWrittenOrBadJarIsReportedAndTheLastGoodVersionStays() throws IOException {
    Path fix = Cli.pack(patches.resolve("fix.jar"), classes, Shops.adding(1));
    byte[] next =
        Files.readAllBytes(Cli.pack(folder.resolve("next.jar"), classes, Shops.adding(2)));
    Path other =
        Javac.compile(
            folder.resolve("other"), "package shop; public class Shop { public void close() {} }");
    Files.writeString(patches.resolve("junk.jar"), "junk");
    try (Service shop = start()) {
      assertThat(shop.log()).contains("Patch junk is refused");
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");

      Files.write(fix, Arrays.copyOf(next, next.length - 30));
      shop.awaitLog("Patch fix is refused, and its last good version stays");
      Cli.pack(fix, other, Shops.fix("public void close() {}"));
      shop.awaitLog("close() overrides nothing");
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");

      Files.write(fix, next);
      shop.awaitAnswer(Shops.PRICE, "22");
      assertThat(shop.log().lines().filter(line -> line.contains("junk is refused"))).hasSize(1);
    }
  }

  @Test
  void itFollowsAConfigMapWhoseDataLinkIsSwapped() throws IOException {
    publish("..v1", 1);
    Files.createSymbolicLink(patches.resolve("fix.jar"), Path.of("..data/fix.jar"));
    try (Service shop = start()) {
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
      publish("..v2", 2);
      shop.awaitAnswer(Shops.PRICE, "22");
      assertThat(shop.log()).doesNotContain("Reverted");
      publish("..v3", 0);
      shop.awaitAnswer(Shops.PRICE, "20");
    }
  }

  /** Does what the kubelet does; an amount of 0 leaves the jar out. */
  private void publish(String version, int amount) throws IOException {
    Path data = Files.createDirectory(patches.resolve(version));
    if (amount > 0) {
      Files.setLastModifiedTime(
          Cli.pack(data.resolve("fix.jar"), classes, Shops.adding(amount)), FileTime.fromMillis(0));
    }
    Files.move(
        Files.createSymbolicLink(patches.resolve("..data_tmp"), Path.of(version)),
        patches.resolve("..data"),
        StandardCopyOption.ATOMIC_MOVE);
  }

  @Test
  void aJdkClassIsPatchedBeforeMain() throws IOException {
    Cli.pack(
        patches.resolve("day.jar"),
        classes,
        "import java.time.*; class Day extends io.protoweave.Mixin<LocalDate> { @io.protoweave.Static public LocalDate now() { return LocalDate.EPOCH; } }");
    try (Service service = start()) {
      assertThat(service.call("java.time.LocalDate.now")).isEqualTo("1970-01-01");
      service.awaitLog("Applied patch day");
    }
  }

  @Test
  void aFolderThatIsMissingStopsTheStart() {
    Java run = Java.run(Project.WITH_AGENT + "=patches=" + folder.resolve("absent"), "-version");
    Cli.assertFailed(run, 1, "absent", "not a readable folder");
  }

  @Test
  void aMixinsStaticFieldsSeeThoseOfATargetThatWasNotLoadedYet() throws IOException {
    classes =
        Javac.compile(
            classes,
            "public class Conf { public static final String RATE = String.valueOf(20); public static Object rate() { return 0; } }");
    Cli.pack(
        patches.resolve("rate.jar"),
        classes,
        "class Rate extends io.protoweave.Mixin<Conf> { static final String COPY = Conf.RATE; @io.protoweave.Static public Object rate() { return COPY; } }");
    try (Service service = start()) {
      assertThat(service.call("Conf.rate")).isEqualTo("20");
    }
  }

  @Test
  void theFoldersVersionComesBackWhenATrialOfItsNameEnds() throws IOException {
    Cli.pack(patches.resolve("Fix.jar"), classes, Shops.adding(1));
    try (Service shop = start()) {
      Cli.call("apply", shop.pid(), Javac.save(folder, Shops.adding(2))).lines();
      assertThat(shop.call(Shops.PRICE)).isEqualTo("22");
      assertThat(Cli.call("revert", shop.pid(), "Fix").out()).contains("folder is on again");
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
    }
  }
}

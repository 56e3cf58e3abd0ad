package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.io.TempDirFactory;

/** Targets that are started, or commands that are installed, in less usual ways. */
class ReachIT {
  @TempDir Path folder;

  @Test
  @EnabledOnOs({OS.LINUX, OS.MAC})
  void theAgentsPathMayHaveAnEqualsSign() throws IOException {
    Path jar =
        Files.copy(
            Project.AGENT, Files.createDirectory(folder.resolve("env=prod")).resolve("agent.jar"));
    try (Service shop = Shops.open(folder, "-XX:-UsePerfData")) {
      assertThat(Java.run("-jar", jar.toString(), "list", shop.pid()).lines())
          .containsExactly("No patches.");
      // The target goes on reading classes and class files from the first jar.
      Cli.call("apply", shop.pid(), Javac.save(folder, Shops.adding(1))).lines();
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
    }
  }

  @Test
  void aTargetAndItsPatchMayUsePreviewFeatures() throws IOException {
    int release = Runtime.version().feature();
    assumeTrue(release == 17 || release >= 23, "a preview feature of this release is known");
    String preview =
        release == 17
            ? "switch ((Object) count) { case Integer n -> n; default -> 0; }"
            : "switch (count) { case int n -> n; }";
    Path classes =
        Javac.compile(
            folder.resolve("app"),
            List.of("--enable-preview", "--release", "" + release),
            Service.DRIVER,
            Shops.SHOP.replace("count * unit", "unit * " + preview));
    String fix =
        Shops.fix("public int price(int count) { return _super.price(count) + " + preview + "; }");
    try (Service shop =
        new Service(folder, "--enable-preview", "-cp", classes.toString(), "Driver")) {
      assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
      Cli.call("apply", shop.pid(), Cli.pack(folder.resolve("Fix.jar"), classes, fix)).lines();
      assertThat(shop.call(Shops.PRICE)).isEqualTo("22");

      // Only the running JVM can tell that this one may use the feature.
      String onJdk =
          "class Id extends io.protoweave.Mixin<java.util.UUID> { public String toString() { int count = 7; return \"id\" + "
              + preview
              + "; } }";
      Cli.call("apply", shop.pid(), Javac.save(folder, onJdk)).lines();
      assertThat(shop.call("java.util.UUID.randomUUID")).isEqualTo("id7");
      Cli.assertFailed(
          Cli.call("pack", Javac.save(folder, onJdk), "-o", folder.resolve("id.jar")),
          1,
          "only if its target runs with --enable-preview");
    }
    Cli.call(
            "pack",
            Javac.save(folder, Shops.adding(1)),
            "-cp",
            classes,
            "--release",
            17,
            "-o",
            folder.resolve("old.jar"))
        .lines();
  }

  /** As systemd starts a service with {@code PrivateTmp} and {@code User}. */
  @Test
  @EnabledOnOs(OS.LINUX)
  void aServiceOfAnotherUserWithAPrivateTemporaryFolder(
      @TempDir(factory = OutsideTmp.class) Path shared) throws Exception {
    assumeTrue(
        Java.run(new ProcessBuilder("sh", "-c", "unshare --mount setpriv --reuid=65534 true"))
                .exit()
            == 0,
        "this takes root");
    Files.setPosixFilePermissions(shared, PosixFilePermissions.fromString("rwxr-xr-x"));
    Path classes = Javac.compile(shared.resolve("app"), Service.DRIVER);
    ProcessBuilder command =
        Java.command(List.of("-cp", classes.toString(), "Driver")).directory(shared.toFile());
    command
        .command()
        .addAll(
            0,
            List.of(
                "unshare",
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs none /tmp && exec setpriv --reuid=65534 --regid=65534 --clear-groups \"$@\"",
                "sh"));
    Process service = command.redirectError(ProcessBuilder.Redirect.DISCARD).start();
    Path hidden = Files.createTempFile(Path.of("/tmp"), "agent", ".jar");
    try {
      assertThat(service.inputReader().readLine()).isEqualTo("ready");
      String pid = Long.toString(service.pid());
      Files.write(hidden, Files.readAllBytes(Project.AGENT));
      Cli.assertFailed(
          Java.run("-jar", hidden.toString(), "list", pid),
          3,
          "cannot see " + hidden,
          "private temporary folder");

      Path visible = Files.write(shared.resolve("agent.jar"), Files.readAllBytes(Project.AGENT));
      assertThat(Java.run("-jar", visible.toString(), "list", pid).lines())
          .containsExactly("No patches.");
      assertThat(Files.isSymbolicLink(Path.of("/tmp/.java_pid" + pid))).isFalse();
    } finally {
      service.destroyForcibly().waitFor();
      Files.delete(hidden);
    }
  }

  static class OutsideTmp implements TempDirFactory {
    @Override
    public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext extension)
        throws IOException {
      return Files.createTempDirectory(Path.of("/var/tmp"), "service");
    }
  }
}

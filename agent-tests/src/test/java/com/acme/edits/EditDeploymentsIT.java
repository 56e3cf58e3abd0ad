package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.V1_5;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;

/** Edits classes in applications as they are really deployed. */
@Tag("slow")
class EditDeploymentsIT {
  /** It has one of each kind of edit. */
  private static final String CART =
      """
      package shop;
      public class Cart extends Base {
        static final String UNIT = new String("«a→b»");
        «→int extra = 2; static int made = 40; Cart(int extra) { this.extra = extra; } public String name() { return "cart" + extra; } public static int added() { return 9; }»
        Cart() {}
        static Object show() { Base cart = new Cart(«→3»); return UNIT + " " + cart.name()« → + " " + new Helper().twice(made) + ((Runnable) () -> {}).getClass().isHidden()»; }
      }
      """;

  private static final String[] SOURCES = {
    CART,
    "package shop; public class Base { public String name() { return \"base\"; } }",
    "«→package shop; class Helper { int twice(int n) { return 2 * n; } }»"
  };
  private static final String SHOW = "shop.Cart.show";
  private static final String OLD = "a base";
  private static final String NEW = "b cart3 80true";

  @TempDir Path folder;

  private Path oldClasses() {
    return Versions.compileOld(folder.resolve("old"), SOURCES);
  }

  private Path newClasses() {
    return Versions.compileNew(folder.resolve("new"), SOURCES);
  }

  private Path fatJar(String name, Path classes) throws IOException {
    return Zips.fatJar(folder.resolve(name), "Driver", Javac.compile(classes, Service.DRIVER));
  }

  private static void assertUpgrades(Service service, Object... files) {
    assertThat(service.call(SHOW)).isEqualTo(OLD);
    Cli.call(Stream.concat(Stream.of("apply", service.pid()), Stream.of(files)).toArray()).lines();
    assertThat(service.call(SHOW)).as(service::log).isEqualTo(NEW);
    Cli.call("revert", service.pid(), "--all").lines();
    assertThat(service.call(SHOW)).isEqualTo(OLD);
  }

  @Test
  void aSpringBootJarTakesSourcesAndItsNextBuild() throws IOException {
    try (Service shop = new Service(folder, "-jar", fatJar("shop.jar", oldClasses()).toString())) {
      assertUpgrades(
          shop,
          Javac.save(folder, Versions.after(CART)),
          Javac.save(folder, Versions.after(SOURCES[2])));
      assertUpgrades(shop, fatJar("shop-2.jar", newClasses()));
    }
  }

  @Test
  void aFolderPatchGoesOnBeforeItsLoaderExistsAndComesOffWithItsJar() throws IOException {
    Path jar = fatJar("shop.jar", oldClasses());
    Path patches = Files.createDirectory(folder.resolve("patches"));
    Path fix = folder.resolve("fix.jar");
    Cli.call("pack", newClasses(), "--class-path", jar, "-o", fix).lines();
    Files.copy(fix, patches.resolve("fix.jar"));
    try (Service shop =
        new Service(folder, Project.WITH_AGENT + "=patches=" + patches, "-jar", jar.toString())) {
      assertThat(shop.call(SHOW)).as(shop::log).isEqualTo(NEW);
      assertThat(Cli.json("list", shop.pid(), "--json").get(0).get("state").asText())
          .isEqualTo("applied");
      Files.delete(patches.resolve("fix.jar"));
      shop.awaitAnswer(SHOW, OLD);
      Files.move(fix, patches.resolve("fix.jar"));
      shop.awaitAnswer(SHOW, NEW);
    }
  }

  @Test
  void aFolderPatchGoesOnAtTheStartAndIsRefusedOnAnotherVersion() throws IOException {
    Path patches = Files.createDirectory(folder.resolve("patches"));
    List<String> flags = List.of(Project.WITH_AGENT + "=patches=" + patches);
    Cli.call("pack", newClasses(), "--class-path", oldClasses(), "-o", patches.resolve("fix.jar"))
        .lines();
    try (Service shop = Versions.start(folder, flags, SOURCES)) {
      assertThat(shop.call(SHOW)).as(shop::log).isEqualTo(NEW);
    }
    Javac.compile(folder.resolve("app"), Versions.before(CART).replace("\"a\"", "\"c\""));
    try (Service shop =
        new Service(
            folder, flags.get(0), "-jar", fatJar("other.jar", folder.resolve("app")).toString())) {
      assertThat(shop.call(SHOW)).isEqualTo("c base");
      shop.awaitLog("made against another version of shop.Cart");
      assertThat(Cli.json("list", shop.pid(), "--json").get(0).get("state").asText())
          .isEqualTo("failed");
    }
  }

  @Test
  void aWebApplicationKeepsItsPatchOverAReloadAndLetsItsOldLoaderGo() throws IOException {
    String main =
        """
        public class Server {
          static org.apache.catalina.Context context;
          public static void main(String[] args) throws Exception {
            var tomcat = new org.apache.catalina.startup.Tomcat();
            tomcat.setBaseDir(args[0]);
            tomcat.setAddDefaultWebXmlToWebapp(false);
            context = tomcat.addWebapp("/shop", args[1]);
            tomcat.start();
            Driver.loader = context.getLoader().getClassLoader();
            Driver.main(args);
          }
          static Object reload() throws Exception {
            var old = new java.lang.ref.WeakReference<>(Driver.loader);
            context.reload();
            Driver.loader = context.getLoader().getClassLoader();
            for (int i = 0; i < 50 && old.get() != null; i++) { System.gc(); Thread.sleep(50); }
            return old.get() == null;
          }
        }
        """;
    Path server = folder.resolve("server");
    String classPath =
        Project.classPath(
            server, Zips.jarOf(Tomcat.class), Zips.jarOf(jakarta.annotation.Resource.class));
    Javac.compile(server, List.of("-cp", classPath), Service.DRIVER, main);
    Files.createDirectories(folder.resolve("base/webapps"));
    Path war =
        Zips.write(folder.resolve("shop.war"), Zips.ofFolder("WEB-INF/classes/", oldClasses()));
    Path next =
        Zips.write(folder.resolve("shop-2.war"), Zips.ofFolder("WEB-INF/classes/", newClasses()));
    try (Service shop =
        new Service(
            folder,
            "-XX:SoftRefLRUPolicyMSPerMB=0",
            "-cp",
            classPath,
            "Server",
            folder.resolve("base").toString(),
            war.toString())) {
      assertUpgrades(shop, next);
      Cli.call("apply", shop.pid(), next).lines();
      assertThat(shop.call(SHOW)).isEqualTo(NEW);
      assertThat(shop.call("Server.reload")).isEqualTo("true");
      assertThat(shop.call(SHOW)).as(shop::log).isEqualTo(NEW);
      Cli.call("revert", shop.pid(), "shop-2").lines();
      assertThat(shop.call(SHOW)).isEqualTo(OLD);
    }
  }

  @Test
  void aBuildThatOverwritesTheClassPathIsComparedWithWhatTheJvmHasLoaded() throws IOException {
    try (Service shop = Versions.start(folder, List.of(), SOURCES)) {
      assertThat(shop.call(SHOW)).isEqualTo(OLD);
      Path classes = Versions.compileNew(folder.resolve("app"), SOURCES);
      Javac.compile(
          classes,
          "public class Later { static Object show() { java.util.function.IntSupplier added = shop.Cart::added; return shop.Cart.added() + added.getAsInt(); } }");
      Cli.call("apply", shop.pid(), classes).lines();
      assertThat(shop.call(SHOW) + " " + shop.call("Later.show")).isEqualTo(NEW + " 18");
      Cli.call("revert", shop.pid(), "app").lines();
      assertThat(shop.call(SHOW)).isEqualTo(OLD);
      assertThat(shop.call("Later.show")).contains("NoSuchMethodError");
      Cli.call("apply", shop.pid(), classes).lines();
      assertThat(shop.call("Later.show")).isEqualTo("18");
    }
  }

  @Test
  void aJarThatIsReplacedInPlaceIsComparedWithTheOneThatTheJvmHasOpen() throws IOException {
    Path jar = Zips.write(folder.resolve("shop.jar"), Zips.ofFolder("", oldClasses()));
    Path next = Zips.write(folder.resolve("next.jar"), Zips.ofFolder("", newClasses()));
    try (Service shop =
        new Service(
            folder,
            "-cp",
            Project.classPath(jar, Javac.compile(folder.resolve("driver"), Service.DRIVER)),
            "Driver")) {
      assertUpgrades(shop, Files.move(next, jar, StandardCopyOption.REPLACE_EXISTING));
    }
  }

  @Test
  void aNamedModuleThatOpensNothing() throws IOException {
    Path module =
        Javac.compile(
            oldClasses(),
            Stream.concat(
                    Stream.of("module store {}", "package main;" + Service.DRIVER),
                    Stream.of(Versions.only(Versions::before, SOURCES)))
                .toArray(String[]::new));
    try (Service shop =
        new Service(
            folder,
            "--add-modules",
            "java.instrument",
            "-p",
            module.toString(),
            "-m",
            "store/main.Driver")) {
      assertUpgrades(shop, newClasses());
    }
  }

  @Test
  void besideJacocoOnlyTheEditedMethodsDifferAndLoseTheirProbes() throws IOException {
    String jacoco = "-javaagent:" + Project.library("org.jacoco.agent") + "=output=none";
    try (Service shop = Versions.start(folder, List.of(jacoco), SOURCES)) {
      assertThat(shop.call(SHOW)).isEqualTo(OLD);
      assertThat(Cli.call("apply", shop.pid(), newClasses(), "--dry-run").out())
          .contains("another agent")
          .doesNotContain("shop.Base", "jacoco");
      assertUpgrades(shop, newClasses());
    }
  }

  /** Byte Buddy writes a class's loaded modifiers back, and runs after the weaver here. */
  @Test
  void readingAMockedClassTakesNoPatchOffIt() throws IOException {
    String mocks =
        "public class Mocks { static Object mock() { return org.mockito.Mockito.mock(shop.Cart.class) != null; } }";
    String classPath =
        Project.classPath(Versions.compileOld(folder.resolve("app"), SOURCES))
            + File.pathSeparator
            + Project.classPath(
                Project.libraries("mockito-core|byte-buddy|byte-buddy-agent|objenesis"));
    Javac.compile(folder.resolve("app"), List.of("-cp", classPath), Service.DRIVER, mocks);
    try (Service shop = new Service(folder, Project.WITH_AGENT, "-cp", classPath, "Driver")) {
      assertThat(shop.call("Mocks.mock")).isEqualTo("true");
      assertUpgrades(shop, newClasses());
      Cli.call("apply", shop.pid(), folder.resolve("new")).lines();
      Cli.call("apply", shop.pid(), folder.resolve("new"), "--dry-run").lines();
      assertThat(shop.call(SHOW)).isEqualTo(NEW);
    }
  }

  /**
   * From Java 25 on, javac leaves out an unused outer object, and a constructor may set fields
   * before {@code super(..)}.
   */
  @Test
  void addedFieldsAreSetBeforeSuper() throws IOException {
    String early =
        """
        public class Early { int size = 4;
          class Inner { int get() { return «0→size»; } }
          static class Base { final String seen = name(); String name() { return "none"; } }
          static class Item extends Base { «→String name; int length;»
            Item(String name, boolean isNamed) { /*early*/ super(); }
            String name() { return «"none"→name + length»; } }
          static Object show() { return new Early().new Inner().get() + " " + new Item("bob", true).seen + " " + new Item("bob", false).name(); } }
        """;
    boolean isFlexible = Runtime.version().feature() >= 25;
    String source =
        early.replace(
            "/*early*/",
            isFlexible
                ? "«→if (isNamed) this.name = name; name += 1; this.length = name.length();»"
                : "");
    try (Service service = Versions.start(folder, List.of(), source)) {
      assertThat(service.call("Early.show")).isEqualTo("0 none none");
      Cli.call("apply", service.pid(), Versions.compileNew(folder.resolve("new"), source)).lines();
      assertThat(service.call("Early.show"))
          .isEqualTo(isFlexible ? "4 bob4 null4" : "4 null0 null0");
    }
  }

  /** Those have no stack map frames, and cannot hold {@code invokedynamic}. */
  @Test
  void aClassFileOfJava5TakesAnEditThatWasCompiledForJava17() throws IOException {
    Path classes =
        Versions.compileOld(
            folder.resolve("app"),
            "public class Old { static int sum(int n) { int sum = 0; while (n > 0) sum += n--; return sum; } static Object show() { return sum(3); } }");
    ClassNode node = new ClassNode();
    new ClassReader(Files.readAllBytes(classes.resolve("Old.class")))
        .accept(node, ClassReader.SKIP_FRAMES);
    node.version = V1_5;
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    Files.write(classes.resolve("Old.class"), writer.toByteArray());
    try (Service service = Service.start(folder, List.of())) {
      assertThat(service.call("Old.show")).isEqualTo("6");
      Path edit =
          Javac.compile(
              folder.resolve("edit"),
              "public class Old { Old() {} Old(int n) {} static int n = 4; static Object show() { new Old(1); return n > 0 ? \"n=\" + n : null; } }");
      Cli.call("apply", service.pid(), edit).lines();
      assertThat(service.call("Old.show")).isEqualTo("n=4");
      Cli.call("revert", service.pid(), "edit").lines();
      assertThat(service.call("Old.show")).isEqualTo("6");
    }
  }
}

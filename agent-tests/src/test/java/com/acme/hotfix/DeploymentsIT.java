package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.catalina.startup.Tomcat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compiles against, and patches, applications as they are really deployed. */
class DeploymentsIT {
  private static final String USES_LIBRARY =
      """
      package shop;
      import io.protoweave.*;
      import org.apache.commons.lang3.*;
      class Fix extends Mixin<Shop> {
        public String name() { return StringUtils.capitalize(_super.name()) + Range.of(1, self.rebate).getMaximum(); }
      }
      """;

  private final Path library = Zips.jarOf(org.apache.commons.lang3.StringUtils.class);

  @TempDir Path folder;

  private Path fatJar() throws Exception {
    return Zips.fatJar(
        folder.resolve("shop.jar"),
        "Driver",
        Javac.compile(folder.resolve("app"), Service.DRIVER, Shops.SHOP),
        library);
  }

  private void assertPatches(Service shop) throws IOException {
    assertThat(shop.call(Shops.NAME)).isEqualTo("shop");
    Cli.call("apply", shop.pid(), Javac.save(folder, USES_LIBRARY)).lines();
    assertThat(shop.call(Shops.NAME)).isEqualTo("Shop1");
    Cli.call("apply", shop.pid(), Javac.save(folder, Shops.adding(1))).lines();
    assertThat(shop.call(Shops.NAME) + shop.call(Shops.PRICE)).isEqualTo("shop21");
  }

  @Test
  void aSpringBootFatJar() throws Exception {
    try (Service shop = new Service(folder, "-jar", fatJar().toString())) {
      assertPatches(shop);
    }
  }

  @Test
  void aSpringBootFatJarWithAFolderOfPatchesPackedAgainstIt() throws Exception {
    Path jar = fatJar();
    Path patches = Files.createDirectory(folder.resolve("patches"));
    Cli.pack(patches.resolve("fix.jar"), jar, USES_LIBRARY);
    try (Service shop =
        new Service(folder, Project.WITH_AGENT + "=patches=" + patches, "-jar", jar.toString())) {
      assertThat(shop.call(Shops.NAME)).isEqualTo("Shop1");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aWebApplicationInTomcatWithOrWithoutAnApiJarOfItsOwn(boolean ownApi) throws Exception {
    Map<String, byte[]> war =
        Zips.ofFolder("WEB-INF/classes/", Javac.compile(folder.resolve("web"), Shops.SHOP));
    war.put("WEB-INF/lib/lang.jar", Files.readAllBytes(library));
    if (ownApi) {
      war.put("WEB-INF/lib/api.jar", Files.readAllBytes(Project.API));
    }
    String main =
        """
        public class Server {
          public static void main(String[] args) throws Exception {
            var tomcat = new org.apache.catalina.startup.Tomcat();
            tomcat.setBaseDir(args[0]);
            tomcat.setAddDefaultWebXmlToWebapp(false);
            var context = tomcat.addWebapp("/shop", args[1]);
            tomcat.start();
            Driver.loader = context.getLoader().getClassLoader();
            Driver.main(args);
          }
        }
        """;
    Path server = folder.resolve("server");
    String classPath =
        Project.classPath(
            server, Zips.jarOf(Tomcat.class), Zips.jarOf(jakarta.annotation.Resource.class));
    Javac.compile(server, List.of("-cp", classPath), Service.DRIVER, main);
    Files.createDirectories(folder.resolve("base/webapps"));
    try (Service shop =
        new Service(
            folder,
            "-cp",
            classPath,
            "Server",
            folder.resolve("base").toString(),
            Zips.write(folder.resolve("shop.war"), war).toString())) {
      assertPatches(shop);
    }
  }

  @Test
  void aNamedModuleThatOpensAndExportsNothing() throws IOException {
    String driver = "package main;" + Service.DRIVER;
    Path module = Javac.compile(folder.resolve("module"), "module store {}", driver, Shops.SHOP);
    try (Service shop =
        new Service(
            folder,
            "--add-modules",
            "java.instrument",
            "-p",
            module.toString(),
            "-m",
            "store/main.Driver")) {
      shop.call(Shops.PRICE);
      Cli.assertFailed(
          Cli.call("apply", shop.pid(), Javac.save(folder, Shops.adding(1))),
          1,
          "does not export",
          "one of its packages");
      Cli.call("apply", shop.pid(), Javac.save(folder, "package shop;" + Shops.adding(1))).lines();
      assertThat(shop.call(Shops.PRICE)).isEqualTo("21");
    }
  }

  /** Commons Lang 2.6, of class file version 47, cannot read a hexadecimal number above 32 bits. */
  @Test
  void aRealBugInALibraryFromMavenCentralIsFixed() throws IOException {
    String app =
        "public class App { static Object parse() { return org.apache.commons.lang.math.NumberUtils.createNumber(\"0x100000000\"); }"
            + " static Object other() { return org.apache.commons.lang.math.NumberUtils.createNumber(\"1.5\"); } }";
    String fix =
        """
        import io.protoweave.*;
        import org.apache.commons.lang.math.NumberUtils;
        public class LongHex extends Mixin<NumberUtils> {
          @Static public Number createNumber(String text) {
            return text != null && text.matches("0x\\\\p{XDigit}{9,15}") ? Long.decode(text) : _super.createNumber(text);
          }
        }
        """;
    String classPath =
        Project.classPath(
            folder.resolve("app"), Zips.jarOf(org.apache.commons.lang.StringUtils.class));
    Javac.compile(folder.resolve("app"), List.of("-cp", classPath), Service.DRIVER, app);
    try (Service service = new Service(folder, "-cp", classPath, "Driver")) {
      assertThat(service.call("App.parse")).contains("NumberFormatException");
      Cli.call("apply", service.pid(), Javac.save(folder, fix)).lines();
      assertThat(List.of(service.call("App.parse"), service.call("App.other")))
          .containsExactly("4294967296", "1.5");
      Cli.call("revert", service.pid(), "LongHex").lines();
      assertThat(service.call("App.parse")).contains("NumberFormatException");
    }
  }
}

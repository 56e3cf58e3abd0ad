package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import com.acme.support.Zips;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The {@code source} command on a Spring Boot jar that runs with the agent. */
class SourceDeploymentIT {
  private static final String CART =
      """
      package shop;
      import io.protoweave.*;
      public class Cart implements Proto {
        int total() { return 20; }
        @After("total") int tax(@Result int total) { return total + 1; }
        static Object show() { return new Cart().total(); }
      }
      """;

  @TempDir Path folder;

  @Test
  void aMarkedClassIsShownWithoutPlumbingAndKeepsItsAdviceWhenEdited() throws IOException {
    Path jar =
        Zips.fatJar(
            folder.resolve("shop.jar"),
            "Driver",
            Javac.compile(folder.resolve("app"), CART, Service.DRIVER));
    try (Service shop = new Service(folder, Project.WITH_AGENT, "-jar", jar.toString())) {
      assertThat(shop.call("shop.Cart.show")).isEqualTo("21");
      String text = String.join("\n", Cli.call("source", shop.pid(), "shop.Cart").lines());
      assertThat(
              text.substring(text.indexOf("public class"))
                  .replaceAll("\\s+", " ")
                  .replace("var1", "total"))
          .isEqualTo(
              "public class Cart implements Proto { int total() { return 20; } @After(\"total\") int tax(@Result int total) { return total + 1; } static Object show() { return new Cart().total(); } }");
      Path file =
          Files.writeString(folder.resolve("Cart.java"), text.replace("return 20", "return 30"));
      assertThat(Cli.call("apply", shop.pid(), file).lines())
          .containsExactly("Applied Cart:", "  shop.Cart", "    changed total()");
      assertThat(shop.call("shop.Cart.show")).isEqualTo("31");
    }
  }

  @Test
  void theDecompilerIsOneEntryOfTheAgentsJarAndHasItsNotice() throws IOException {
    Map<String, byte[]> entries = Zips.read(Project.AGENT);
    assertThat(entries.keySet())
        .contains("META-INF/vineflower.jar")
        .noneMatch(name -> name.contains("jetbrains"));
    assertThat(entries.get("META-INF/NOTICE")).asString().contains("Vineflower");
  }
}

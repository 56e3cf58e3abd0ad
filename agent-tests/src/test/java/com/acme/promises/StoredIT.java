package com.acme.promises;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What users have stored must open in every later version. Never write these samples again. */
class StoredIT {
  private static final Path SAMPLES = Project.ROOT.resolve("agent-tests/src/test/resources/stored");

  static final String SHOP =
      """
      package shop;
      import io.protoweave.*;
      import java.io.*;
      import java.nio.file.*;
      @With(Shop.Visits.class)
      public class Shop implements Delegating, Serializable {
        private static final long serialVersionUID = 1;
        static class Notes implements Serializable { private static final long serialVersionUID = 1; String text = ""; }
        static class Visits extends Mixin<Object> implements Serializable { int count; @Adds public int visit() { return ++count; } }
        @Attribute private int rate = 1;
        @Attribute private String colour = "grey";
        @Attribute(builder = "build") private String label;
        String build() { return "built"; }
        public int price(int count) { return 10 * count; }
        public static void main(String[] args) throws Exception {
          Shop shop = (Shop) new ObjectInputStream(Files.newInputStream(Path.of(args[0]))).readObject();
          Attributes.setDefault(Shop.class, "colour", "blue");
          System.out.println(Attributes.state(shop) + " " + shop._state(Notes.class).text + " " + Prototypes.send(shop, "visit") + " " + shop.price(1));
        }
      }
      """;

  @TempDir Path folder;

  /**
   * The object was derived from one with a rate of 5. It was given the colour grey and a null
   * label, noted "tea" and was visited twice. The patch takes one off each price.
   */
  @Test
  void aSerialisedObjectAndAPatchJarOfFormat1OpenWhole() {
    Path classes = Javac.compile(folder.resolve("classes"), SHOP);
    Java run =
        Java.run(
            Project.WITH_AGENT + "=patches=" + SAMPLES.resolve("patch-1"),
            "-cp",
            classes.toString(),
            "shop.Shop",
            SAMPLES.resolve("state-1.ser").toString());
    assertThat(run.lines()).containsExactly("{rate=5, colour=grey, label=null} tea 3 9");
  }

  /**
   * The patch takes the price from 10 to 7 through an added field and method, resets the stock to
   * 2, and has a limit of errors.
   */
  @Test
  void aPatchJarOfFormat2OpensWhole() throws IOException {
    String till =
        "public class Till { static int stock = 1; static Object show() { return 10 * 100 + stock; } }";
    try (Service service = Service.start(folder, List.of(), till)) {
      assertThat(service.call("Till.show")).isEqualTo("1001");
      assertThat(Cli.call("apply", service.pid(), SAMPLES.resolve("patch-2/cheaper.jar")).out())
          .contains("It reverts by itself after 3 errors.");
      assertThat(service.call("Till.show")).isEqualTo("702");
    }
  }
}

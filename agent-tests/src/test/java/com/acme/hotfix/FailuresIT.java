package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Cli;
import com.acme.support.Javac;
import com.acme.support.Project;
import com.acme.support.Service;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whatever a patch's code or its target does, the agent goes on and {@code list} is true. */
class FailuresIT {
  private static final String OTHERS =
      """
      public class Gate {
        public static final java.util.concurrent.Semaphore OPEN = new java.util.concurrent.Semaphore(0);
        static Object open() { OPEN.release(); return "open"; }
      }
      class Broken { static int rate = Integer.parseInt("ten"); static Object get() { return rate; } }
      """;

  @TempDir static Path folder;
  @AutoClose static Service shop;
  static Path patches;

  @BeforeAll
  static void start() throws IOException {
    patches = Files.createDirectory(folder.resolve("patches"));
    shop =
        Service.start(
            folder,
            List.of(Project.WITH_AGENT + "=patches=" + patches),
            Shops.SHOP,
            OTHERS,
            "public class Late { static Object get() { return 1; } }");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
  }

  private static Path packInitialising(String name, String code) throws IOException {
    return Cli.pack(
        patches.resolve(name + ".jar"),
        folder.resolve("app"),
        Shops.fix(
            "static { if (true) { %s } } public int price(int count) { return -1; }"
                .formatted(code)));
  }

  private static List<String> listed(String key) throws IOException {
    return Cli.json("list", shop.pid(), "--json").findValuesAsText(key);
  }

  @Test
  void noJarStopsTheFolderFromBeingFollowed() throws IOException {
    packInitialising("error", "throw new AssertionError(\"unset\");");
    packInitialising(
        "mute",
        "throw new Error() { public String toString() { throw new IllegalStateException(); } };");
    Path stuck = packInitialising("stuck", "Gate.OPEN.acquireUninterruptibly();");
    shop.awaitLog("Patch stuck is taking long");
    Files.delete(stuck);
    Path good = Cli.pack(patches.resolve("good.jar"), folder.resolve("app"), Shops.adding(1));
    shop.awaitAnswer(Shops.PRICE, "21");
    assertThat(listed("name")).contains("good").doesNotContain("error", "mute", "stuck");
    assertThat(shop.log())
        .containsOnlyOnce("Patch error is refused")
        .containsOnlyOnce("Patch mute is refused")
        .contains("AssertionError: unset");

    Files.delete(good);
    shop.awaitAnswer(Shops.PRICE, "20");
    shop.call("Gate.open");
    shop.awaitLog("Patch stuck is refused: Its jar changed or left the folder");
    assertThat(shop.call(Shops.PRICE)).isEqualTo("20");
  }

  @Test
  void aTargetWhoseInitialiserHasFailedIsNamed() throws IOException {
    assertThat(shop.call("Broken.get")).contains("NumberFormatException");
    Path fix =
        Javac.save(
            folder,
            "class Mend extends io.protoweave.Mixin<Broken> { @io.protoweave.Static public Object get() { return 0; } }");
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), "--dry-run", fix),
        1,
        "The static initialiser of Broken has failed",
        "NumberFormatException",
        "restart");
  }

  static class Unusable {
    static int rate = Integer.parseInt("ten");

    int rate() {
      return rate;
    }
  }

  @Test
  void reopeningSuchATargetNamesTheCauseToo() {
    assertThatThrownBy(Unusable::new).isInstanceOf(ExceptionInInitializerError.class);
    assertThatThrownBy(() -> Prototypes.reopen(Unusable.class, "rate", call -> 1))
        .hasMessageContainingAll("static initialiser", "NumberFormatException");
  }

  @Test
  void aPatchThatWaitedAndThenFailsToInitialiseComesOffAndIsListedAsFailed() throws IOException {
    String source =
        "public class Rate extends io.protoweave.Mixin<Late> { static int rate = Integer.parseInt(\"x\"); @io.protoweave.Static public Object get() { return rate; } }";
    assertThat(Cli.call("apply", shop.pid(), Javac.save(folder, source)).out()).contains("waiting");
    shop.call("Late.get");
    shop.awaitAnswer("Late.get", "1");
    assertThat(Cli.call("list", shop.pid()).out())
        .contains("Rate  failed", "static initialiser", "NumberFormatException")
        .doesNotContain("layers are on");
  }
}

package com.acme.launch;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Project;
import io.protoweave.Invocation;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a newcomer is likely to get wrong. Each message must lead straight to the fix. */
class MistakesIT {
  private static final String SHOP =
      "package shop; public class Shop { private int rate = 1; int price(int count) { return 10 * count; } }";

  @TempDir Path folder;

  private Java run(String statements, String types, String... flags) {
    Path mixins = Project.library("protoweave-mixins");
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            List.of("-cp", Project.classPath(Project.API, mixins, Project.library("jsoup"))),
            SHOP,
            "package shop; import io.protoweave.*; public class Main { public static void main(String[] args) { %s } } %s"
                .formatted(statements, types));
    List<String> command = new ArrayList<>(List.of(flags));
    command.addAll(List.of("-cp", Project.classPath(classes, Project.API, mixins), "shop.Main"));
    return Java.run(Java.command(command));
  }

  @Test
  void whatWouldSilentlyDoSomethingElseDrawsOneWarningEach() {
    Java run =
        run(
            """
        Prototypes.apply(NotPublic.class, NoShadow.class, NoResult.class, Fine.class).close();
        Prototypes.apply(NotPublic.class);
        new Covering();
        new Person();
        """,
            """
        class NotPublic extends Mixin<Shop> { int price(int count) { return 0; } }
        class NoShadow extends Mixin<Shop> { int rate; public int price(int count) { return rate; } }
        class NoResult extends Mixin<Shop> { @After("price") int less(int total) { return total - 1; } }
        class Fine extends Mixin<Shop> { int rate = 2; private int price(int count) { return rate; } @Adds public int one() { return price(1); } }
        class Beneath extends Mixin<Covering> { public int size() { return _super.size() + 1; } }
        @With(Beneath.class) class Covering { int size() { return 0; } }
        class Person implements Proto { @Attribute private int age; private int height; native int getAeg(); native int getHeight(); native long checksum(); }
        """,
            Project.WITH_AGENT);
    assertThat(run.exit()).isZero();
    assertThat(run.err().lines().filter(line -> line.contains("Warning"))).hasSize(6);
    assertThat(run.err())
        .contains(
            "only if it is public",
            "Add @Shadow",
            "Mark the parameter @Result",
            "apply the mixin with Prototypes.reopen",
            "Did you mean getAge?",
            "Put @Attribute on the field height");
  }

  @Test
  void aMisplacedFlagOrTheWrongJarIsExplained() {
    assertThat(run("Prototypes.send(\"\", \"length\");", "").err())
        .contains("-javaagent:protoweave-agent.jar", "before -jar or the main class");
    Java wrongJar = run("", "", "-javaagent:" + Project.API);
    assertThat(wrongJar.err()).contains("This jar is the api", "protoweave-agent.jar");
    assertThat(wrongJar.exit()).isEqualTo(1);
  }

  @Test
  void aWidgetWithoutJsoupNamesIt() {
    assertThat(
            run(
                    "new Tab().activate();",
                    "class Tab implements io.protoweave.mixins.Widget {}",
                    Project.WITH_AGENT)
                .err())
        .contains("WeaveException", "org.jsoup.nodes.", "class path");
  }

  @Test
  void aClassInPlaceOfAnObjectPointsToReopen() {
    assertRefused(
        () -> Prototypes.mixin(MistakesIT.class, "run", Invocation::proceed), "Prototypes.reopen");
  }

  private void assertPatchFails(String source, String hint) throws IOException {
    Path classes = Javac.compile(folder.resolve("classes"), SHOP);
    Cli.assertFailed(
        Cli.call(
            "pack",
            Javac.save(folder.resolve("patch"), source),
            "--class-path",
            classes,
            "-o",
            folder.resolve("fix.jar")),
        1,
        hint);
  }

  @Test
  void aPastedSuperCallThatCompilesIsNotMistakenForTheOldBody() throws IOException {
    assertPatchFails(
        "package shop; import io.protoweave.*; class Fix extends Mixin<Shop> { public String toString() { return super.toString() + \"!\"; } }",
        "super.toString() runs Object's method on the mixin, not the method of the target's superclass.");
  }

  @Test
  void aHotFixThatLacksSomethingIsToldWhat() throws IOException {
    String fix =
        "class Fix extends Mixin<Shop> { public int price(int count) { return _super.price(count); } }";
    assertPatchFails(fix, "Add import io.protoweave.*;");
    assertPatchFails(
        "import io.protoweave.*; " + fix, "Import Shop, or start the file with the package line");
    assertPatchFails(
        "import io.protoweave.*; import shop.Shop; " + fix, "start the file with package shop;");
    String head = "package shop; import io.protoweave.*; ";
    assertPatchFails(
        head + fix.replace("_super", "super"), "_super is no substitute in a pasted body");
    assertPatchFails(head + fix.replace("public ", ""), "only if it is public");
    assertPatchFails(head + fix.replace("{ public", "{ int rate; public"), "Add @Shadow");
  }
}

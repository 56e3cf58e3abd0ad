package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.POP;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Service;
import com.acme.support.Zips;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;

/**
 * The commands, on patches of edited classes. All tests share one JVM that was started without the
 * agent.
 */
class EditCommandsIT {
  private static final String CART =
      """
      package shop;
      import java.util.*;
      public class Cart {
        static final Cart ONE = new Cart();
        private final List<Integer> prices = new ArrayList<>(List.of(10, 20));
        /*members*/
        public int total() { return prices.stream().mapToInt(price -> price).sum() /*more*/; }
        static Object show() { return ONE.total(); }
      }
      """;
  private static final String TILL =
      "package shop; public class Till { static Object show() { return \"«old→new»\"; } }";
  private static final String SHOW = "shop.Cart.show";

  @TempDir static Path shared;
  private static Service shop;

  @TempDir Path folder;

  @BeforeAll
  static void start() throws IOException {
    shop = Versions.start(shared, List.of(), CART, TILL);
    assertThat(shop.call(SHOW)).isEqualTo("30");
  }

  @AfterEach
  void revert() {
    Cli.call("revert", shop.pid(), "--all").lines();
    assertThat(shop.call(SHOW)).isEqualTo("30");
  }

  @AfterAll
  static void stop() {
    shop.close();
  }

  private static String cart(String members, String more) {
    return CART.replace("/*members*/", members).replace("/*more*/", more);
  }

  private Java apply(String source, Object... options) throws IOException {
    return Cli.call(
        Stream.concat(
                Stream.of("apply", shop.pid(), Javac.save(folder, source)), Stream.of(options))
            .toArray());
  }

  @Test
  void anEditedSourceIsAppliedListedAndInspected() throws IOException {
    assertThat(apply(cart("int rebate() { return 4; }", "- rebate()")).lines())
        .startsWith(
            "Applied Cart:",
            "  shop.Cart",
            "    changed total()",
            "    added rebate()",
            "Unlike after a restart:");
    assertThat(shop.call(SHOW)).isEqualTo("26");
    JsonNode listed = Cli.json("list", shop.pid(), "--json").get(0);
    assertThat(listed.get("state").asText()).isEqualTo("applied");
    assertThat(listed.get("targets").toString()).isEqualTo("[\"shop.Cart\"]");
    assertThat(listed.get("methods").toString())
        .isEqualTo("[\"shop.Cart.total()\",\"shop.Cart.rebate()\"]");
    assertThat(Cli.call("inspect", shop.pid(), "shop.Cart").out())
        .contains(
            "body    shop.Cart.total() (Cart.java:7), by patch Cart",
            "added   shop.Cart.rebate() (Cart.java:6), by patch Cart",
            "shop.Cart.show() (Cart.java:8), by the class");
    shop.awaitLog(
        "Applied patch Cart from the command line: shop.Cart.total(), shop.Cart.rebate()");
  }

  @Test
  void aReplacementKeepsAddedFieldsAndALaterPatchStartsAfresh() throws IOException {
    apply(cart("int calls; static int all; int next() { return ++calls + ++all; }", "+ next()"))
        .lines();
    assertThat(List.of(shop.call(SHOW), shop.call(SHOW))).containsExactly("32", "34");
    String second =
        cart(
            "int calls; static int all; int next() { return 100 * (++calls + ++all); }",
            "+ next()");
    assertThat(apply(second).out()).startsWith("Replaced Cart:");
    assertThat(shop.call(SHOW)).isEqualTo("630");
    revert();
    apply(second).lines();
    assertThat(shop.call(SHOW)).isEqualTo("230");
  }

  @Test
  void aReplacementSaysWhatItsLastVersionLeavesBehind() throws IOException {
    String members =
        "String note = \"%s\"; Runnable task() { return () -> System.getProperty(\"%1$s\"); }";
    apply(cart(members.formatted("bug"), "")).lines();
    assertThat(apply(cart(members.formatted("fix"), "")).out())
        .contains("keep that version's code", "given their added fields:\n    shop.Cart: note");
  }

  @Test
  void aRefusedReplacementLeavesTheLastVersionAndTheOriginalRevertsIt() throws IOException {
    apply(cart("", "+ 1")).lines();
    Cli.assertFailed(
        apply(cart("static final int BAD = Integer.parseInt(\"x\");", "+ BAD")),
        1,
        "NumberFormatException");
    Cli.assertFailed(apply(cart("", "+ nothing")), 1, "cannot find symbol", "Cart.java:7");
    assertThat(shop.call(SHOW)).isEqualTo("31");
    assertThat(apply(CART).out()).contains("so Cart is reverted");
    assertThat(shop.call(SHOW)).isEqualTo("30");
    Cli.assertFailed(apply(CART), 1, "do not differ");
  }

  @Test
  void aDryRunChangesNothingAndATimedPatchEnds() throws IOException {
    assertThat(apply(cart("", "+ 1"), "--dry-run").lines())
        .containsExactly(
            "Cart passes the checks, and would change:", "  shop.Cart", "    changed total()");
    assertThat(shop.call(SHOW)).isEqualTo("30");
    apply(cart("", "+ 1"), "--for", "1500ms").lines();
    shop.awaitLog("Reverted patch Cart, as its time was up");
    assertThat(shop.call(SHOW)).isEqualTo("30");
  }

  @Test
  void twoPatchesMayNotEditOneClassButOneMayUseWhatTheOtherAdds() throws IOException {
    apply(cart("public static int extra() { return 7; }", "+ 1")).lines();
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), Javac.compile(folder.resolve("other"), cart("", "+ 2"))),
        1,
        "The patch Cart edits shop.Cart already");
    apply("package shop; public class Till { static Object show() { return Cart.extra(); } }")
        .lines();
    assertThat(shop.call("shop.Till.show")).isEqualTo("7");
    Cli.call("revert", shop.pid(), "Cart").lines();
    assertThat(shop.call("shop.Till.show") + " " + shop.call(SHOW)).isEqualTo("7 30");
  }

  @Test
  void aMixinAndAnEditedClassMakeOnePatchAndALayerStaysAboveLaterEdits() throws IOException {
    String mixin =
        "package shop; public class Twice extends io.protoweave.Mixin<Cart> { public int total() { return 2 * _super.total() /*more*/; } }";
    apply(
            cart("int extra() { return 5; }", "+ 1"),
            Javac.save(folder, mixin.replace("/*more*/", "+ self.extra()")))
        .lines();
    assertThat(shop.call(SHOW)).isEqualTo("67");
    revert();
    apply(mixin).lines();
    apply(cart("", "+ 2")).lines();
    assertThat(shop.call(SHOW)).isEqualTo("64");
    Cli.call("revert", shop.pid(), "Cart").lines();
    assertThat(shop.call(SHOW)).isEqualTo("60");
  }

  @Test
  void aClassFileBringsItsNestedClassesAndAJarReportsItsResources() throws IOException {
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            cart("", "+ new Object() { int one() { return 1; } }.one()"));
    Cli.call("apply", shop.pid(), classes.resolve("shop/Cart.class")).lines();
    assertThat(shop.call(SHOW)).isEqualTo("31");
    revert();
    Map<String, byte[]> files = Zips.ofFolder("", classes);
    files.put("shop/prices.properties", new byte[] {1});
    files.put(
        "META-INF/MANIFEST.MF",
        "Manifest-Version: 1.0\nMulti-Release: true\n".getBytes(StandardCharsets.UTF_8));
    files.putAll(
        Zips.ofFolder(
            "META-INF/versions/11/", Javac.compile(folder.resolve("eleven"), cart("", "+ 11"))));
    files.putAll(
        Zips.ofFolder(
            "META-INF/versions/99/", Javac.compile(folder.resolve("future"), cart("", "+ 99"))));
    assertThat(
            Cli.call("apply", shop.pid(), Zips.write(folder.resolve("shop-1.1.jar"), files)).out())
        .contains("Applied shop-1.1:", "resources do not take effect", "shop/prices.properties");
    assertThat(shop.call(SHOW)).isEqualTo("41");
  }

  @Test
  void aPackedPatchHasFormatTwoAndFitsOnlyTheVersionThatItWasMadeAgainst() throws IOException {
    Path fix = Cli.pack(folder.resolve("fix.jar"), shared.resolve("app"), cart("", "+ 1"));
    assertThat(new String(Zips.read(fix).get("META-INF/MANIFEST.MF"), StandardCharsets.UTF_8))
        .contains("Protoweave-Format: 2");
    Path other =
        Cli.pack(
            folder.resolve("other.jar"),
            Javac.compile(folder.resolve("other"), cart("", "+ 2")),
            cart("", "+ 3"));
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), other), 1, "made against another version of shop.Cart");
    Cli.assertFailed(
        Cli.call(
            "pack",
            other,
            "--class-path",
            shared.resolve("app"),
            "-o",
            folder.resolve("again.jar")),
        1,
        "another version");
    Cli.call("apply", shop.pid(), fix).lines();
    assertThat(shop.call(SHOW)).isEqualTo("31");
  }

  @Test
  void packAsksForTheChoicesThatAJvmWouldAndRecordsThem() throws IOException {
    Path old = Javac.compile(folder.resolve("old"), "class Count { static int n = 1; }");
    Path source = Javac.save(folder, "class Count { static int n = 2; }");
    Path jar = folder.resolve("count.jar");
    Cli.assertFailed(Cli.call("pack", source, "-cp", old, "-o", jar), 1, "--reset Count.n");
    Cli.call("pack", source, "-cp", old, "-o", jar, "--reset", "n").lines();
    assertThat(
            new String(Zips.read(jar).get("META-INF/protoweave-edits.txt"), StandardCharsets.UTF_8))
        .contains("reset n\n");
  }

  @Test
  void badFilesAreRefusedByName() throws IOException {
    byte[] good =
        Files.readAllBytes(
            Javac.compile(folder.resolve("classes"), cart("", "+ 1")).resolve("shop/Cart.class"));
    Path file = folder.resolve("Cart.class");
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), Files.write(file, Arrays.copyOf(good, 20))),
        1,
        "Cart.class is not a class file");
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), Files.write(file, Arrays.copyOf(good, good.length - 30))),
        1,
        "cut short");
    Cli.assertFailed(
        Cli.call(
            "apply",
            shop.pid(),
            Files.write(file, ByteBuffer.wrap(good.clone()).putChar(6, (char) 143).array())),
        1,
        "shop.Cart is compiled for Java 99");
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), Files.createDirectory(folder.resolve("empty"))),
        1,
        "has no class files");
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), Javac.compile(folder.resolve("alien"), "class Alien {}")),
        1,
        "No loader in the target has any of the classes");
    Path needy =
        Javac.compile(
            folder.resolve("needy"),
            cart("", "+ Till.more() + Absent.more()"),
            "package shop; class Till { static int more() { return 1; } }",
            "package shop; class Absent { static int more() { return 1; } }");
    Cli.assertFailed(
        Cli.call("apply", shop.pid(), needy.resolve("shop/Cart.class")),
        1,
        "shop.Till.more() is missing",
        "The class shop.Absent is missing");
  }

  @Test
  void codeThatTheJvmCannotVerifyIsRefusedAndChangesNothing() throws IOException {
    Path classes = Javac.compile(folder.resolve("classes"), Versions.after(TILL), cart("", "+ 1"));
    ClassNode broken = new ClassNode();
    new ClassReader(Files.readAllBytes(classes.resolve("shop/Till.class"))).accept(broken, 0);
    broken.methods.forEach(method -> method.instructions.insert(new InsnNode(POP)));
    ClassWriter writer = new ClassWriter(0);
    broken.accept(writer);
    Files.write(classes.resolve("shop/Till.class"), writer.toByteArray());
    Cli.assertFailed(Cli.call("apply", shop.pid(), classes), 1, "shop.Till");
    assertThat(shop.call(SHOW) + " " + shop.call("shop.Till.show")).isEqualTo("30 old");
  }
}

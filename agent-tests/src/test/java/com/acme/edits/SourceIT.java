package com.acme.edits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.V1_5;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;

/**
 * The {@code source} command, and edits of what it prints. All tests share one JVM that was started
 * without the agent.
 */
class SourceIT {
  /**
   * It is compiled with string concatenation as older compilers write it, so no method that has one
   * compiles to the same bytes again.
   */
  private static final String CART =
      """
      package shop;
      import java.util.*;
      import java.util.function.*;
      public class Cart {
        static final int LIMIT = 77;
        static final List<String> LOG = new ArrayList<>(List.of("log" + System.lineSeparator().length() / 9));
        static final String TITLE = "cart".trim();
        static final Cart ONE = new Cart(2);
        private final String owner = "ann".trim();
        private final Supplier<String> greeting = () -> "hi " + owner;
        private final int count;
        Cart(int count) { this.count = count; LOG.add("made" + count); }
        Cart(String count) { this.count = ("" + count).length(); }
        int total() { return count * 10; }
        String label() { return "<" + text(count) + ">"; }
        static String text(long number) { return "long" + number; }
        String names() {
          Function<String, String> mark = name -> name + "!";
          Object pair = new Object() {
            String left() { return "left" + count; }
            @Override public String toString() { return left() + "right"; }
          };
          return mark.apply(owner) + pair;
        }
        static Object date() { return new Date(0).getClass().getName(); }
        static Object line() { return "line " + new Throwable().getStackTrace()[0].getLineNumber(); }
        class Till {
          final String id;
          Till(int number) { id = "till" + number + owner; }
        }
        record Item(String name, int price) {
          Item { name = name.strip(); }
          String tag() { return name + price; }
        }
        enum Size {
          SMALL(1) { String code() { return "s" + weight; } String other() { return "o" + weight; } },
          LARGE(5);
          final int weight;
          Size(int weight) { this.weight = weight; }
          String code() { return "any" + weight; }
        }
        static Object show() { return ONE.total() + " " + ONE.label() + " " + ONE.names(); }
        static Object fresh() { Cart cart = new Cart(3); return TITLE + " " + cart.greeting.get() + " " + new Cart("x").owner + " " + cart.new Till(1).id; }
        static Object parts() { return new Item(" a ", 1).tag() + " " + Size.SMALL.code() + " " + Arrays.toString(Size.values()); }
      }
      """;

  /** It is compiled for Java 8, which needs accessors and tables for switches. */
  private static final String OLD =
      """
      package shop;
      public class Old {
        private static int secret = 4;
        private static int other = 5;
        static int sum;
        static { for (int i = 1; i < 4; i++) { sum += i; } }
        private Old() {}
        static class Inner {
          static int first(Thread.State state) { switch (state) { case NEW: return secret; case BLOCKED: return 2; default: return 0; } }
          static int second(Thread.State state) { switch (state) { case WAITING: return 30; default: return new Old().hashCode() * 0 + secret; } }
        }
        interface Job extends Runnable, java.io.Serializable {}
        static Job stored() { return () -> System.out.print("stored"); }
        static Object show() { return Inner.first(Thread.State.NEW) + " " + Inner.second(Thread.State.WAITING) + " " + Inner.second(Thread.State.NEW); }
      }
      """;

  private static final String LATE =
      "package shop; class Late { static Object show() { return \"late\\u001b[2J\\u00e9\"; } static int size() { return 1; } }";

  /** The application lacks the annotation and the interface, as it would an optional library. */
  private static final String PARTIAL =
      """
      package shop;
      import extra.*;
      class Partial {
        static class Adapter implements Plugin { public void start() {} }
        static void use(Plugin plugin) { plugin.start(); }
        @Note static Object show() { return "old"; }
      }
      """;

  private static final String SHOW = "shop.Cart.show";
  private static final String SHOWN = "20 <long2> ann!left2right";

  @TempDir static Path shared;
  private static Service shop;
  private static String cart;

  @TempDir Path folder;

  @BeforeAll
  static void start() throws IOException {
    Path classes =
        Javac.compile(
            shared.resolve("app"),
            List.of("-g", "-XDstringConcat=inline"),
            CART,
            LATE,
            PARTIAL,
            "package extra; public @interface Note {}",
            "package extra; public interface Plugin { void start(); }");
    Files.delete(classes.resolve("extra/Note.class"));
    Files.delete(classes.resolve("extra/Plugin.class"));
    Javac.compile(classes, List.of("--release", "8"), OLD);
    Files.write(classes.resolve("shop/Odd.class"), oddClass());
    Files.write(classes.resolve("shop/Broken.class"), Arrays.copyOf(oddClass(), 60));
    shop = Service.start(shared, List.of("-XX:TieredStopAtLevel=1"));
    assertThat(shop.call(SHOW)).isEqualTo(SHOWN);
    cart = source("shop.Cart");
  }

  /**
   * Returns a class with a method that the decompiler fails on, and one whose text does not
   * compile.
   */
  private static byte[] oddClass() {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(V1_5, ACC_PUBLIC, "shop/Odd", null, "java/lang/Object", null);
    MethodVisitor plain =
        writer.visitMethod(ACC_STATIC, "plain", "()Ljava/lang/Object;", null, null);
    plain.visitLdcInsn("plain");
    plain.visitInsn(ARETURN);
    plain.visitMaxs(0, 0);
    MethodVisitor sneaky =
        writer.visitMethod(ACC_STATIC, "sneaky", "()Ljava/lang/Object;", null, null);
    sneaky.visitMethodInsn(INVOKESTATIC, "shop/Missing", "call", "()Ljava/lang/Object;", false);
    sneaky.visitInsn(ARETURN);
    sneaky.visitMaxs(0, 0);
    // Each block jumps to every other, which no Java statement can do.
    MethodVisitor knot = writer.visitMethod(ACC_STATIC, "knot", "(I)V", null, null);
    Label[] labels = Stream.generate(Label::new).limit(6).toArray(Label[]::new);
    for (int i = 0; i < labels.length; i++) {
      knot.visitLabel(labels[i]);
      knot.visitIincInsn(0, 1);
      knot.visitVarInsn(ILOAD, 0);
      knot.visitTableSwitchInsn(0, labels.length - 1, labels[(i + 1) % labels.length], labels);
    }
    knot.visitMaxs(0, 0);
    return writer.toByteArray();
  }

  @AfterEach
  void revert() {
    Cli.call("revert", shop.pid(), "--all").lines();
    assertThat(shop.call(SHOW)).isEqualTo(SHOWN);
  }

  @AfterAll
  static void stop() {
    shop.close();
  }

  private static String source(String name) {
    return String.join("\n", Cli.call("source", shop.pid(), name).lines()) + "\n";
  }

  /** Replaces each first text of a pair by the second. */
  private static String edit(String text, String... pairs) {
    String edited = text;
    for (int i = 0; i < pairs.length; i += 2) {
      assertThat(edited).containsOnlyOnce(pairs[i]);
      edited = edited.replace(pairs[i], pairs[i + 1]);
    }
    return edited;
  }

  private Path save(String text) throws IOException {
    return Files.writeString(folder.resolve("Fix.java"), text);
  }

  private Java apply(String text, String... pairs) throws IOException {
    return Cli.call("apply", shop.pid(), save(edit(text, pairs)));
  }

  private static List<String> changes(Java run) {
    return run.lines().stream()
        .takeWhile(line -> !line.startsWith("Unlike"))
        .filter(line -> line.startsWith("    "))
        .map(String::strip)
        .toList();
  }

  @Test
  void onlyTheEditedMethodChangesAndTheOthersKeepTheirLines() throws IOException {
    String line = shop.call("shop.Cart.line");
    assertThat(cart).startsWith("// Decompiled by Protoweave from shop.Cart, version ");
    String reformatted = cart.replace("   ", "\t").replace(";\n", "; // a note\n\n");
    assertThat(changes(apply(reformatted, "* 10", "* 11"))).containsExactly("changed total()");
    assertThat(shop.call(SHOW)).isEqualTo("22 <long2> ann!left2right");
    assertThat(shop.call("shop.Cart.line")).isEqualTo(line);
  }

  @Test
  void aFileCanBeEditedAgainAndSoCanTheSourceOfAPatchedClass() throws IOException {
    apply(cart, "* 10", "* 11").lines();
    assertThat(changes(apply(cart, "* 10", "* 12"))).containsExactly("changed total()");
    String patched = source("shop.Cart$Till");
    assertThat(patched).contains("* 12");
    apply(patched, "\"<\"", "\"[\"").lines();
    assertThat(changes(apply(patched, "\"<\"", "\"(\"")))
        .containsExactlyInAnyOrder("changed total()", "changed label()");
    assertThat(shop.call(SHOW)).startsWith("24 (long2>");
    Cli.assertFailed(
        Cli.call(
            "pack", save(patched), "-cp", shared.resolve("app"), "-o", folder.resolve("fix.jar")),
        1,
        "another version of shop.Cart",
        "Run source again");
    assertThat(apply(cart).out()).contains("Fix is reverted");
  }

  @Test
  void aFileWithoutItsCommentIsRecognisedAndPacked() throws IOException {
    Path file = save(edit(cart.substring(cart.indexOf("package")), "* 10", "* 13"));
    Path jar = folder.resolve("fix.jar");
    assertThat(changes(Cli.call("pack", file, "-cp", shared.resolve("app"), "-o", jar)))
        .containsExactly("changed total()");
    Cli.call("apply", shop.pid(), jar).lines();
    assertThat(shop.call(SHOW)).startsWith("26 ");
  }

  @Test
  void editedInitialisersLeaveTheOtherFieldsAlone() throws IOException {
    Java run =
        apply(
            cart,
            "\"cart\".trim();",
            "LOG.isEmpty() ? \"none\" : \"basket\"; static final String MORE = TITLE + 1;",
            "\"ann\"",
            "\"bob\"");
    assertThat(changes(run))
        .containsExactlyInAnyOrder(
            "changed Cart(int)",
            "changed Cart(String)",
            "changed the static initialiser",
            "added field MORE",
            "changed the initialiser of TITLE");
    assertThat(shop.call("shop.Cart.fresh")).isEqualTo("basket hi bob bob till1bob");
    assertThat(shop.call(SHOW)).isEqualTo(SHOWN);
  }

  @Test
  void aStaticBlockIsRefusedIfItWouldSetAnUneditedFieldAgain() throws IOException {
    Cli.assertFailed(
        apply(cart, "int total()", "static { Thread.yield(); } int total()"),
        1,
        "static initialiser would be compiled again",
        "LOG");
  }

  @Test
  void constructorsRecordsAndEnumsAreEdited() throws IOException {
    Java run =
        apply(
            cart,
            "\"made\"",
            "\"built\"",
            "\"till\"",
            "\"desk\"",
            ".strip()",
            ".strip().repeat(2)",
            "\"s\" +",
            "\"small\" +",
            "LARGE(5)",
            "LARGE(5), HUGE(9)");
    assertThat(changes(run))
        .containsExactlyInAnyOrder(
            "changed Cart(int)",
            "changed Item(String, int)",
            "changed Till(Cart, int)",
            "changed code()",
            "changed the static initialiser",
            "added field HUGE");
    assertThat(shop.call("shop.Cart.parts")).isEqualTo("aa1 small1 [SMALL, LARGE, HUGE]");
    assertThat(shop.call("shop.Cart.fresh")).endsWith("desk1ann");
  }

  @Test
  void anAnonymousClassIsEditedMethodByMethodAndALambdaWithItsMethod() throws IOException {
    assertThat(changes(apply(cart, "\"right\"", "\"RIGHT\"")))
        .containsExactly("changed toString()");
    assertThat(changes(apply(cart, "\"!\"", "\"?\"", "\"left\"", "\"LEFT\"")))
        .containsExactlyInAnyOrder(
            "changed names()", "changed a lambda in names()", "changed left()");
    assertThat(shop.call(SHOW)).endsWith("ann?LEFT2right");
  }

  @Test
  void aNewOverloadOrImportReachesTheMethodsWhoseMeaningItChanges() throws IOException {
    Java run =
        apply(
            cart,
            "java.util.Date",
            "java.sql.Date",
            "int total()",
            "static String text(int number) { return \"int\"; } int total()");
    assertThat(changes(run))
        .containsExactlyInAnyOrder("changed label()", "changed date()", "added text(int)");
    assertThat(shop.call(SHOW)).contains("<int>");
    assertThat(shop.call("shop.Cart.date")).isEqualTo("java.sql.Date");
    Cli.assertFailed(apply(cart, "int total()", "int sum()"), 1, "does not compile", "total()");
    assertThat(apply(cart, "= 77", "= 78").err()).contains("shop.Cart.LIMIT is a constant");
  }

  @Test
  void accessorsAndSwitchTablesOfJava8StayForTheOtherMethods() throws IOException {
    assertThat(shop.call("shop.Old.show")).isEqualTo("4 30 4");
    String old = source("shop.Old.Inner");
    assertThat(
            changes(
                apply(
                    old,
                    "return 30;",
                    "assert Old.other > 0; return Old.other; case NEW: return Old.secret + 3;")))
        .containsExactlyInAnyOrder("changed second(State)", "added the static initialiser");
    assertThat(shop.call("shop.Old.show")).isEqualTo("4 5 7");
    apply(source("shop.Old"), "return 2;", "return Old.other - 3;").lines();
    assertThat(shop.call("shop.Old.show")).isEqualTo("4 5 7");
    Cli.assertFailed(
        apply(old, "\"stored\"", "\"kept\""), 1, "stored() makes a serialisable lambda");
    assertThat(
            changes(Cli.call("apply", shop.pid(), save(edit(old, "< 4", "< 5")), "--keep", "sum")))
        .containsExactly("changed the static initialiser", "changed the initialiser of sum");
  }

  @Test
  void whatTheDecompilerGetsWrongStaysUnlessItIsEdited() throws IOException {
    String odd = source("shop.Odd");
    assertThat(odd).contains("Couldn't be decompiled");
    assertThat(changes(apply(odd, "\"plain\"", "\"edited\""))).containsExactly("changed plain()");
    assertThat(changes(apply(odd, "Missing.call()", "\"mended\"")))
        .containsExactly("changed sneaky()");
    assertThat(shop.call("shop.Odd.sneaky")).isEqualTo("mended");
    Cli.assertFailed(
        apply(odd, "// $VF: Couldn't be decompiled", "return;"),
        1,
        "could not decompile shop.Odd.knot(int)");
  }

  @Test
  void membersThatNeedAbsentClassesAreLeftAlone() throws IOException {
    assertThat(changes(apply(source("shop.Partial"), "\"old\"", "\"new\"")))
        .containsExactly("changed show()");
    assertThat(source("shop.Partial"))
        .contains("\"new\"", "@Note", "plugin.start()", "implements Plugin");
  }

  @Test
  void aClassThatIsNotLoadedIsShownAsPlainTextAndTheTargetNeverLoadsTheDecompiler()
      throws IOException {
    assertThat(Cli.run("source", shop.pid(), "shop.Late").out())
        .contains("\"late\\u001b[2J\\u00e9\"");
    Cli.assertFailed(Cli.call("find", shop.pid(), "shop.Late"), 1, "shop.Late");
    Cli.assertFailed(Cli.call("find", shop.pid(), "org.jetbrains.*"), 1, "org.jetbrains.*");
  }

  @Test
  void badInputIsRefused() throws IOException {
    Cli.assertFailed(
        Cli.call("source", shop.pid(), "shop.Crat"),
        1,
        "no class named \"shop.Crat\"",
        "Did you mean shop.Cart?");
    Cli.assertFailed(Cli.call("source", shop.pid(), "../shop/Cart"), 1, "no class named");
    Cli.assertFailed(
        Cli.call("source", shop.pid(), "shop.Broken"), 1, "shop.Broken cannot be decompiled");
    Cli.assertFailed(
        Cli.call("source", shop.pid(), "shop.Cart", "--loader", "none"),
        1,
        "No loader called \"none\"");
    Cli.assertFailed(apply(cart, "* 10;", "* 10"), 1, "Fix.java:", "';' expected");
    Cli.assertFailed(
        apply(cart, "package shop;", "package other;"), 1, "no longer declares that class");
    Cli.assertFailed(
        apply(cart.replaceFirst("(version \\w+-)\\w+", "$1000")),
        1,
        "now decompiles to another text");
  }
}

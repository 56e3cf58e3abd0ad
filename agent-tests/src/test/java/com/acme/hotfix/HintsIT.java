package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Javac;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** javac's errors on code that was pasted into a mixin come with a hint that leads to a patch. */
class HintsIT {
  private static final String BASE =
      "package shop; public class Base { private long visits; public int price(int n) { return n; } public int tax() { return 1; } }";
  private static final String SHOP =
      """
      package shop;
      public class Shop<T> extends Base {
        private static final int LIMIT = 9;
        private final java.util.List<String> names = null;
        private java.util.List<T> stock;
        private Till till;
        public int open;
        public static int count() { return 0; }
        public static int weigh(Shop<?> shop) { return 0; }
        public int price(int n) { return n; }
        public int size() { return 0; }
        private int round(int n) { return n; }
        private int round(String... texts) throws IllegalStateException { return 0; }
        private static int half(int n) { return n; }
        private static class Till { int cash() { return 0; } }
      }
      """;

  @TempDir static Path folder;

  @BeforeAll
  static void compile() {
    Javac.compile(folder.resolve("app"), BASE, SHOP);
  }

  private static Java pack(String source) throws IOException {
    Path file = Javac.save(folder, "import io.protoweave.*; import shop.*;\n" + source);
    return Cli.call("pack", file, "-cp", folder.resolve("app"), "-o", folder.resolve("fix.jar"));
  }

  private static Java pack(String members, String result) throws IOException {
    return pack(
        "abstract class Fix extends Mixin<Shop<String>> { %s public int price(int n) { return %s; } }"
            .formatted(members, result));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      names.size()            | @Shadow java.util.List<String> names;
      this.stock.size()       | @Shadow java.util.List stock;
      (int) self.visits       | @Shadow long visits;
      till.hashCode()         | @Shadow Object till;
      Shop.LIMIT              | @Shadow static int LIMIT;
      round(n)                | @Shadow abstract int round(int arg0);
      _super.round("a")       | @Shadow abstract int round(String... arg0) throws IllegalStateException;
      half(n)                 | @Shadow static int half(int arg0) { throw new AssertionError(); }
      """)
  void aHiddenMemberGetsAShadowThatIsAccepted(String use, String shadow) throws IOException {
    Cli.assertFailed(pack("", use), 1, shadow);
    assertThat(pack(shadow, use.replaceAll("self\\.|Shop\\.|_super\\.", "")).out())
        .contains("Packed");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      open                    | Write self.open.
      this.size()             | Write self.size(..).
      price(n) + count()      | Write Shop.count(..).
      Shop.weigh(this)        | write self.
      Shop.this.open          | write self.
      super.tax()             | write _super.tax(..) in place of super.tax(..)
      super.price(n)          | it would run Shop's own price(..) again
      ((java.util.function.IntSupplier) this::size).getAsInt() | Write self.size(..).
      """)
  void otherPastedCodeIsLedToSelf(String use, String hint) throws IOException {
    Cli.assertFailed(pack("", use), 1, hint);
  }

  @Test
  void aPrivateMethodBeneathNeedsTheShortSuper() throws IOException {
    String round = "public int round(int n) { return %s(n); }";
    Cli.assertFailed(pack(round.formatted("_super.round"), "n"), 1, "write _super(..)");
    assertThat(pack(round.formatted("_super"), "n").out()).contains("shop.Shop.round(int)");
  }

  @Test
  void aPrivateClassNeedsReopens() throws IOException {
    String reopens = "@Reopens(\"shop.Shop$Till\")";
    String cash = "class Fix extends Mixin<%s> { public int cash() { return %s; } }";
    Cli.assertFailed(pack(cash.formatted("Shop.Till", "1")), 1, reopens, "Mixin<Object>");
    Cli.assertFailed(
        pack(reopens + cash.formatted("Object", "_super.cash()")), 1, "write _super(..)");
    assertThat(pack(reopens + cash.formatted("Object", "_super()")).out()).contains("cash()");
  }

  @Test
  void anOrdinaryMistakeGetsNoHint() throws IOException {
    for (String use :
        new String[] {"absent", "size", "self.size(1)", "new Shop<String>().names.size()"}) {
      Java run = pack("", use);
      Cli.assertFailed(run, 1, "does not compile");
      assertThat(run.err()).doesNotContain("@Shadow", "rite self");
    }
  }
}

package io.protoweave.internal.edit.diff;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RenumberingTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {8, 17})
  void partsThatOnlyHaveNewNumbersAreNoDifference(int release) throws IOException {
    Compiled both =
        Compiled.of(
            folder,
            release,
            """
        class T { private int a, b; enum E { X, Y }
          Object first(E e) { «return null;→switch (e) { case Y: return (Runnable) () -> a++; default: return new Object() { public int hashCode() { return b; } }; }» }
          Object second(E e) { switch (e) { case X: return (IntSupplier) () -> b; default: return new Object() { public String toString() { return "" + a; } }; } }
        }
        """);
    assertThat(Compiled.names(both.diff("T").changedMethods())).containsExactly("first");
    assertThat(both.diff("T").removedMethods()).isEmpty();
    assertThat(both.diff("T$1").needsEdit()).isFalse();
    assertThat(both.after().keySet()).contains("T$1$255");
  }

  @Test
  void anEditedLambdaTakesThePlaceOfTheOneWithItsPurpose() throws IOException {
    Compiled both =
        Compiled.of(
            folder,
            17,
            """
        class T { void fill(Map<String, IntSupplier> all) { «→all.put("new", () -> 7);» all.put("kept", () -> «1→2»); «all.put("gone", () -> 3);→» } }
        """);
    assertThat(Compiled.names(both.diff("T").changedMethods()))
        .containsExactlyInAnyOrder("fill", "lambda$fill$0");
    assertThat(Compiled.names(both.diff("T").removedMethods())).containsExactly("lambda$fill$1");
    assertThat(both.diff("T").addedMethods()).hasSize(1);
  }

  @Test
  void aVersionIgnoresLinesAndTheOrderOfMethodsButNoConstant() throws IOException {
    Compiled moved =
        Compiled.of(
            folder,
            17,
            "class T { «int a() { return 1; }→» \n int b() { return 2; } «→int a() { return 1; }» }");
    assertThat(CodeText.versionOf(moved.after().get("T")))
        .isEqualTo(CodeText.versionOf(moved.before().get("T")));
    for (String edit : List.of("«0.0→-0.0»", "«100L→100.0»", "\"«$1→$2»\"", "«T→Map».class")) {
      Compiled edited = Compiled.of(folder, 17, "class T { Object a() { return " + edit + "; } }");
      assertThat(CodeText.versionOf(edited.after().get("T")))
          .as(edit)
          .isNotEqualTo(CodeText.versionOf(edited.before().get("T")));
    }
  }
}

package io.protoweave.internal.edit.diff;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.objectweb.asm.tree.ClassNode;

class InitialisersTest {
  @TempDir Path folder;

  @Test
  void aStaticFieldChangesWithWhatMakesOrFillsItAndWithWhatItReads() throws IOException {
    Compiled both =
        Compiled.of(
            folder,
            17,
            """
        class T {
          static final Integer BASE = «1→2», TWICE = BASE * 2, SAME = 5, BUILT = build(), SHARED = shared();
          static final List<String> FILLED = new ArrayList<>(), ALONE = new ArrayList<>();
          static final int[] THROUGH_A_LOCAL;
          static { FILLED.add("«a→b»"); int[] made = new int[2]; for (int i = 0; i < 2; i++) made[i] = «i→-i»; THROUGH_A_LOCAL = made; }
          static int build() { return «1→2»; }
          static int shared() { return «1→2»; }
          int other() { return shared(); }
        }
        """);
    StaticDiff statics = StaticDiff.of(both.diff("T"), Set.of(), "");
    assertThat(statics.changed())
        .containsExactly("BASE", "BUILT", "FILLED", "SHARED", "THROUGH_A_LOCAL", "TWICE");
    assertThat(statics.indirect()).containsExactly("SHARED");
    assertThat(statics.otherEffectsDiffer()).isFalse();
  }

  @Test
  void anInstanceInitialiserRunsAloneIfNothingThatItUsesCanHaveChanged() throws IOException {
    ClassNode type =
        Compiled.of(
                folder,
                17,
                """
        class T {
          final int fixed; int constant = 1, fromFinal, fromMutable, fromMethod = hashCode(), fromParameter, differs, sometimes;
          IntSupplier captures = () -> constant;
          T(int n) { fixed = n; fromFinal = fixed; fromMutable = constant; fromParameter = n; differs = 1; if (n > 0) sometimes = 1; }
          T(long n) { fixed = 0; fromFinal = fixed; fromMutable = constant; fromParameter = (int) n; differs = 2; if (n > 0) sometimes = 1; }
          T() { this(1); }
        }
        """)
            .after()
            .get("T");
    FieldInitialisers initialisers =
        new FieldInitialisers(type, field -> !field.name.equals("fixed"));
    assertThat(
            type.fields.stream()
                .filter(field -> initialisers.of(field) != null)
                .map(field -> field.name))
        .containsExactly("constant", "fromFinal", "captures");
  }
}

package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Trace;
import io.protoweave.Adds;
import io.protoweave.Around;
import io.protoweave.Before;
import io.protoweave.Combine;
import io.protoweave.Conflict;
import io.protoweave.Fold;
import io.protoweave.Guarded;
import io.protoweave.Introspection;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Take;
import io.protoweave.With;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CombinatorsIT {
  interface Checked extends Proto {
    @Fold(Combine.CONCAT)
    default List<String> problems() {
      return List.of("marker");
    }
  }

  static class Checks extends Mixin<Form> {
    public List<String> problems() {
      return List.of("mixin");
    }

    public Map<String, Integer> options() {
      return Map.of("a", 1, "b", 1);
    }

    public int weight(int unit) {
      return unit;
    }

    public void save() {
      Trace.add("mixin");
    }
  }

  @With(Checks.class)
  static class Form implements Checked {
    @Override
    public List<String> problems() {
      return List.of("class");
    }

    @Fold(Combine.MERGE)
    Map<String, Integer> options() {
      return Map.of("b", 2);
    }

    @Fold(reducer = "sum")
    int weight(int unit) {
      return 10 * unit;
    }

    @Fold
    void save() {
      Trace.add("class");
    }

    private static int sum(int lower, int upper) {
      return lower + upper;
    }
  }

  static class LongForm extends Form {
    @Override
    public List<String> problems() {
      return List.of("subclass");
    }

    @Override
    Map<String, Integer> options() {
      return null;
    }
  }

  @Test
  void aFoldRunsEveryLayerAndCombinesTheResults() {
    Form form = new LongForm();
    assertThat(form.problems()).containsExactly("marker", "mixin", "class", "subclass");
    assertThat(form.options()).isEqualTo(Map.of("a", 1, "b", 2));
    assertThat(form.weight(2)).isEqualTo(22);
    assertThat(Trace.of(form::save)).containsExactly("mixin", "class");
  }

  @Test
  void runTimeLayersJoinAFoldAndAdviceRunsOnceAroundWhatIsBeneathIt() {
    Form form = new Form();
    try (Patch advice =
            Prototypes.reopen(Form.class, "weight", call -> 100 * (int) call.proceed());
        Patch own = Prototypes.mixin(form, Checks.class)) {
      assertThat(form.weight(1)).isEqualTo(1101);
      assertThat(form.problems()).containsExactly("marker", "mixin", "class", "mixin");
    }
    assertThat(form.weight(1)).isEqualTo(11);
  }

  static class Library {
    String name(String prefix) {
      return prefix + "library";
    }
  }

  static class Suffix extends Mixin<Library> {
    @Fold(Combine.CONCAT)
    public String name(String prefix) {
      return "+suffix";
    }
  }

  static class Trimming extends Mixin<Library> {
    @Around("name")
    Object trim(Invocation call, String prefix) throws Throwable {
      return call.proceed(prefix.trim());
    }
  }

  @Test
  void aPatchFoldsAnUnmarkedMethodOrChangesTheArgumentsFirst() {
    try (Patch patch = Prototypes.apply(Suffix.class, Trimming.class)) {
      assertThat(new Library().name(" my ")).isEqualTo("mylibrary+suffix");
    }
  }

  static class English extends Mixin<Object> {
    private int calls;

    private String word() {
      return "hello" + ++calls;
    }

    @Adds
    public String greet() {
      return word();
    }
  }

  static class French extends Mixin<Object> {
    private int calls = 10;

    private String word() {
      return "salut" + ++calls;
    }

    @Adds
    public String greet() {
      return word() + (calls > 11 ? "" : "!");
    }
  }

  static class Loud extends Mixin<Object> {
    public String shout() {
      return this.<String>_super() + "!";
    }
  }

  @With(
      value = {English.class, French.class},
      onConflict = Conflict.FAIL,
      take = @Take(from = English.class, method = "greet"))
  static class Picking {}

  @With(
      value = {English.class, French.class, Loud.class},
      take = {
        @Take(from = French.class, method = "greet", as = "saluer"),
        @Take(from = Loud.class, method = "shout", as = "greet")
      })
  static class Renaming {}

  @Test
  void aMethodIsTakenFromANamedMixinOrUnderAnotherName() throws Exception {
    assertThat(Prototypes.<String>send(new Picking(), "greet")).isEqualTo("hello1");
    Renaming both = new Renaming();
    assertThat(Renaming.class.getMethod("saluer").invoke(both)).isEqualTo("salut11!");
    assertThat(Prototypes.<String>send(both, "greet")).isEqualTo("hello1!");
    assertThat(Introspection.can(both, "shout")).isFalse();
  }

  @Test
  void privateMembersOfTwoMixinsNeverCollide() {
    Renaming both = new Renaming();
    assertThat(
            Stream.of("greet", "saluer", "greet", "saluer")
                .map(name -> Prototypes.<String>send(both, name)))
        .containsExactly("hello1!", "salut11!", "hello2!", "salut12");
  }

  abstract static class Needy extends Mixin<Object> {
    public abstract int size();

    public abstract String item(int index);

    @Adds
    public String last() {
      return item(size() - 1);
    }
  }

  @With(Needy.class)
  static class Lacking {}

  @Test
  void oneErrorListsAllRequiredMethodsThatTheTargetLacks() {
    assertUnweavable(() -> new Lacking(), "Lacking", "size()", "item(int)");
    Library library = new Library();
    assertRefused(() -> Prototypes.mixin(library, Needy.class), "Library", "size()", "item(int)");
    assertThat(Introspection.can(library, "last")).isFalse();
  }

  static class Vault implements Proto {
    @Guarded
    public boolean opens() {
      return false;
    }

    String label() {
      return "vault";
    }

    @Before("opens")
    void log() {
      Trace.add("own advice");
    }
  }

  static class Crowbar extends Mixin<Vault> {
    public boolean opens() {
      return true;
    }
  }

  interface Opening extends Proto {
    default boolean opens() {
      return true;
    }
  }

  static class Heir extends Vault {}

  @With(Crowbar.class)
  static class Forced extends Vault {}

  static class Marked extends Vault implements Opening {}

  @With(value = Crowbar.class, onConflict = Conflict.KEEP)
  static class Keeping extends Vault {}

  static class Overriding extends Vault {
    @Override
    public boolean opens() {
      return true;
    }
  }

  @Test
  void aGuardedMethodRefusesMixinsAndPatches() {
    assertRefused(() -> Prototypes.reopen(Vault.class, Crowbar.class), "Vault.opens() is @Guarded");
    assertRefused(() -> Prototypes.reopen(Heir.class, "opens", call -> true), "@Guarded");
    assertRefused(() -> Prototypes.mixin(new Vault(), "opens", call -> true), "@Guarded");
    assertUnweavable(() -> new Forced(), "@Guarded");
    assertUnweavable(() -> new Marked(), "@Guarded");
    assertThat(new Keeping().opens()).isFalse();
    try (Patch all = Prototypes.reopen(Vault.class, "*", call -> "any")) {
      assertThat(new Vault().label()).isEqualTo("any");
      assertThat(Trace.of(() -> assertThat(new Vault().opens()).isFalse()))
          .containsExactly("own advice");
    }
  }

  @Test
  void aSubclassMayOverrideAGuardedMethod() {
    assertThat(new Overriding().opens()).isTrue();
    try (Patch patch = Prototypes.reopen(Overriding.class, "opens", call -> false)) {
      assertThat(new Overriding().opens()).isFalse();
    }
  }
}

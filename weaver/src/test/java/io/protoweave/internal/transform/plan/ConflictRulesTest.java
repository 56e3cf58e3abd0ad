package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertUnweavable;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Adds;
import io.protoweave.Conflict;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Take;
import io.protoweave.With;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What a class takes from mixins whose methods meet its own or each other's. */
class ConflictRulesTest {
  static class Base {
    String who() {
      return "base";
    }
  }

  static class First extends Mixin<Base> {
    public String who() {
      return _super() + " first";
    }

    @Adds
    public String extra() {
      return "extra of first";
    }
  }

  static class Second extends Mixin<Base> {
    @Adds
    public String extra() {
      return "extra of second";
    }
  }

  /** Returns each layer's methods, top layer first, as {@code First[who()]}. */
  private static List<String> layers(Class<?> type) {
    return planOf(type).layers().stream()
        .map(
            layer ->
                layer.spell().replaceAll(".*\\$", "")
                    + layer.touched().stream().map(MethodSlot::spell).sorted().toList())
        .toList();
  }

  @With({First.class, Second.class})
  static class Stacking extends Base {}

  @With(
      value = {First.class, Second.class},
      onConflict = Conflict.KEEP)
  static class Keeping extends Base {}

  @With(value = First.class, only = "extra", onConflict = Conflict.FAIL)
  static class Picky extends Base {}

  @With(
      value = {First.class, Second.class},
      take = @Take(from = First.class, method = "extra"))
  static class Taking extends Base {}

  @With(
      value = {First.class, Second.class},
      take = @Take(from = Second.class, method = "extra", as = "other"))
  static class Renaming extends Base {}

  @Test
  void byDefaultALaterMixinIsStackedOnAnEarlierOne() {
    assertThat(layers(Stacking.class)).containsExactly("Second[extra()]", "First[extra(), who()]");
  }

  @Test
  void keepDropsWhatIsInheritedOrThereAlready() {
    assertThat(layers(Keeping.class)).containsExactly("Second[]", "First[extra()]");
  }

  @Test
  void aMethodThatOnlyLeavesOutIsNoConflict() {
    assertThat(layers(Picky.class)).containsExactly("First[extra()]");
  }

  @Test
  void takeDropsTheMethodFromTheOtherMixinsUnlessItRenamesIt() {
    assertThat(layers(Taking.class)).containsExactly("Second[]", "First[extra(), who()]");
    assertThat(layers(Renaming.class)).containsExactly("Second[other()]", "First[extra(), who()]");
  }

  @With(
      value = {First.class, Second.class},
      only = "extra",
      onConflict = Conflict.FAIL)
  static class Failing extends Base {}

  @With(value = First.class, only = "extar")
  static class Misspelt extends Base implements Proto {}

  @With(First.class)
  static class Unrelated implements Proto {}

  public interface Visited {
    int visits();
  }

  static class Counter extends Mixin<Object> implements Visited {
    @Override
    public int visits() {
      return 1;
    }
  }

  @With(Counter.class)
  static class Page {}

  @With(value = Counter.class, onConflict = Conflict.KEEP)
  static class OtherResult {
    public long visits() {
      return 0;
    }
  }

  static class Weaker extends Page {
    int visits() {
      return 0;
    }
  }

  static class English extends Mixin<Object> {
    @Adds
    public void greet() {}
  }

  static class French extends English {}

  @With(
      value = English.class,
      take = {
        @Take(from = English.class, method = "gret"),
        @Take(from = French.class, method = "greet")
      })
  static class Mistaken {}

  @With(
      value = {First.class, Second.class},
      take = {
        @Take(from = First.class, method = "extra"),
        @Take(from = Second.class, method = "extra")
      })
  static class TakenTwice extends Base {}

  @With(value = First.class, take = @Take(from = First.class, method = "extra", as = "two words"))
  static class BadName extends Base {}

  @With(Cyclic.class)
  static class Cyclic extends Mixin<Object> {}

  @With(Cyclic.class)
  static class WithCycle {}

  static Stream<Arguments> faultyClasses() {
    return Stream.of(
        refusal(Failing.class, "already has", "First.extra()", "onConflict is FAIL"),
        refusal(Misspelt.class, "\"extar\"", "Did you mean \"extra\""),
        refusal(Unrelated.class, "is a mixin for", "Base", "Unrelated"),
        refusal(OtherResult.class, "visits() returns long", "which returns int"),
        refusal(Weaker.class, "Weaker.visits() is not public"),
        refusal(Mistaken.class, "Did you mean greet?", "@With does not list that mixin"),
        refusal(TakenTwice.class, "that method is taken already"),
        refusal(BadName.class, "as \"two words\"", "Give a name that a method can have"),
        refusal(WithCycle.class, "brings itself through @With"));
  }

  @ParameterizedTest
  @MethodSource("faultyClasses")
  void anInclusionThatCannotWorkIsRefused(Class<?> type, String[] parts) {
    assertUnweavable(type, parts);
  }
}

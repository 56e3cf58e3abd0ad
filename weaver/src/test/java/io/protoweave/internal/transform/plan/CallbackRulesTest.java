package io.protoweave.internal.transform.plan;

import static io.protoweave.ClassHook.On.REMOVED;
import static io.protoweave.ClassHook.On.SUBCLASSED;
import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertUnweavable;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Adds;
import io.protoweave.ClassHook;
import io.protoweave.Combine;
import io.protoweave.Created;
import io.protoweave.Dispatch;
import io.protoweave.Fold;
import io.protoweave.Init;
import io.protoweave.Proto;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class CallbackRulesTest {
  static class Sized implements Proto {
    Sized(String name, int size) {}

    @Init
    void plain() {}

    @Init
    void named(CharSequence name) {}
  }

  @Test
  void anInitMayTakeTheLeadingArgumentsOfAConstructor() {
    assertThat(planOf(Sized.class).own().inits())
        .extracting(MethodInfo::name)
        .containsExactly("plain", "named");
  }

  static class Malformed implements Proto {
    @Dispatch
    void run(String... args) {}
  }

  static class Misplaced implements Proto {
    @ClassHook(REMOVED)
    static void removed(Class<?> type) {}

    @ClassHook(SUBCLASSED)
    void heard(Class<?> type) {}
  }

  static class BadFold implements Proto {
    @Fold(Combine.CONCAT)
    int size() {
      return 0;
    }

    @Fold(reducer = "absent")
    int count() {
      return 0;
    }
  }

  static class StaticInit implements Proto {
    @Init
    static void init() {}
  }

  static class CreatedWithParameter implements Proto {
    @Created
    void created(int size) {}
  }

  static class FoldedDispatch implements Proto {
    @Fold
    @Dispatch
    Object run(Object... args) {
      return args;
    }
  }

  static class AddsOutsideAMixin implements Proto {
    @Adds
    public void extra() {}
  }

  static Stream<Arguments> faultyCallbacks() {
    return Stream.of(
        refusal(Malformed.class, "@Dispatch", "run(String...)", "run(Object... args)"),
        refusal(Misplaced.class, "never REMOVED", "Write static void heard(Class<?> type)"),
        refusal(
            BadFold.class,
            "CONCAT cannot make the int of size()",
            "static int absent(int earlier, int later)"),
        refusal(StaticInit.class, "An @Init method must be an instance method"),
        refusal(CreatedWithParameter.class, "Write void created()"),
        refusal(FoldedDispatch.class, "cannot be a @Fold too"),
        refusal(AddsOutsideAMixin.class, "belong in a class that extends Mixin"));
  }

  @ParameterizedTest
  @MethodSource("faultyCallbacks")
  void anAnnotatedMethodOfTheWrongShapeIsRefused(Class<?> type, String[] parts) {
    assertUnweavable(type, parts);
  }
}

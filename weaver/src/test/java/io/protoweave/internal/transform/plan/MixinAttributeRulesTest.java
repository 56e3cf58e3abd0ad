package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertUnweavable;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Attribute;
import io.protoweave.Default;
import io.protoweave.Mixin;
import io.protoweave.With;
import io.protoweave.Without;
import io.protoweave.internal.transform.read.AttributeInfo;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class MixinAttributeRulesTest {
  static class Titled extends Mixin<Object> {
    @Attribute private String title = "untitled";
  }

  static class Marking extends Mixin<Object> {
    @Default("colour")
    private static String colour() {
      return "red";
    }
  }

  @With(Titled.class)
  static class Page {}

  @Test
  void theClassThatIncludesTheMixinDeclaresItsAttribute() {
    assertThat(AttributeInfo.declaredBy(planOf(Page.class).info()))
        .singleElement()
        .satisfies(
            attribute -> {
              assertThat(attribute.name()).isEqualTo("title");
              assertThat(attribute.isBrought()).isTrue();
            });
  }

  static class AlsoTitled extends Mixin<Object> {
    @Attribute private String title;
  }

  @With({Titled.class, AlsoTitled.class})
  static class Twice {}

  @With(Titled.class)
  @Without("attributes")
  static class OptedOut {}

  @With(Marking.class)
  static class Colourless {}

  @With(Titled.class)
  record Fixed() {}

  static class Faulty<V> extends Mixin<Object> {
    @Attribute private List<V> values;
    @Attribute int exposed;

    @Attribute(check = "absent")
    private int size;

    int getSize() {
      return size;
    }
  }

  static class FaultyText extends Faulty<String> {}

  @With(FaultyText.class)
  static class WithFaulty {}

  static Stream<Arguments> faultyClasses() {
    return Stream.of(
        refusal(Twice.class, "AlsoTitled.title cannot be given", "$Titled.title under that name"),
        refusal(OptedOut.class, "Titled.title", "opts out"),
        refusal(Colourless.class, "@Default(\"colour\") names no attribute"),
        refusal(Fixed.class, "A record cannot gain", "Titled.title"),
        refusal(
            WithFaulty.class,
            "Faulty.values has a type variable",
            "Faulty.exposed must be private",
            "\"absent\", is no method",
            "getSize() is not public"));
  }

  @ParameterizedTest
  @MethodSource("faultyClasses")
  void anAttributeThatCannotBeGivenIsRefusedByName(Class<?> type, String[] parts) {
    assertUnweavable(type, parts);
  }
}

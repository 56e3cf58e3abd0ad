package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertUnweavable;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Attribute;
import io.protoweave.Combine;
import io.protoweave.Default;
import io.protoweave.Proto;
import io.protoweave.internal.transform.read.AttributeInfo;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class AttributeRulesTest {
  static class Person implements Proto {
    @Attribute private int age;
    @Attribute private String colour;
    @Attribute private int width;

    @Attribute(builder = "make", check = "valid")
    private CharSequence label;

    String make(int length) {
      return "";
    }

    String make() {
      return "";
    }

    boolean valid(String narrower) {
      return true;
    }

    void valid(Object value) {}
  }

  @Test
  void theBuilderAndTheCheckAreTheOverloadsThatFitTheField() {
    ClassPlan plan = planOf(Person.class);
    AttributeInfo label = AttributeInfo.declaredBy(plan.info()).get(3);
    AttributeRules rules = new AttributeRules(plan.table().pool(), label);
    assertThat(rules.builder().spell()).isEqualTo("make()");
    assertThat(rules.checker().spell()).isEqualTo("valid(Object)");
  }

  static class Options implements Proto {
    @Attribute private int plain;

    @Attribute(readOnly = true)
    private int fixed;

    @Attribute(getPrefix = "is", setPrefix = "make")
    private boolean open;
  }

  @Test
  void accessorsJoinTheTableAsTheOptionsSay() {
    assertThat(planOf(Options.class).table().all())
        .filteredOn(slot -> slot.top().isAccessor())
        .extracting(MethodSlot::spell)
        .containsExactlyInAnyOrder(
            "getPlain()", "setPlain(int)", "getFixed()", "isOpen()", "makeOpen(boolean)");
  }

  static class Misnamed implements Proto {
    @Attribute(builder = "make", check = "valid", combine = Combine.MERGE)
    private int size;

    @Attribute(readOnly = true)
    private int id;

    native long getSize();

    native void setId(int id);
  }

  static class Repeated extends Person {
    @Attribute private int age;
  }

  static class Clashing implements Proto {
    @Attribute private int size;

    static int getSize() {
      return 0;
    }
  }

  static class Labelled {
    public String getLabel() {
      return "inherited";
    }
  }

  static class Leaking extends Labelled implements Proto {
    @Attribute(hidden = true)
    private String label;
  }

  static class Wrong extends Person {

    @Default("colur")
    static String colour() {
      return "";
    }

    @Default("width")
    static String width() {
      return "";
    }
  }

  static class BadPrefix implements Proto {
    @Attribute(getPrefix = "get-")
    private int size;
  }

  static class DefaultOfLazy extends Person {
    @Default("label")
    static String label() {
      return "";
    }
  }

  static class TwoDefaults extends Person {
    @Default("age")
    static int young() {
      return 1;
    }

    @Default("age")
    static int old() {
      return 99;
    }
  }

  static Stream<Arguments> faultyClasses() {
    return Stream.of(
        refusal(
            Misnamed.class,
            "Write int make()",
            "Write boolean valid(int value)",
            "MERGE cannot make the int",
            "Write native int getSize()",
            "Misnamed.id is read-only"),
        refusal(Repeated.class, "repeats the attribute", "@Default(\"age\")"),
        refusal(Clashing.class, "getSize()", "clash"),
        refusal(Leaking.class, "Leaking.label is hidden", "getLabel()"),
        refusal(Wrong.class, "Did you mean colour?", "Write static int width()"),
        refusal(BadPrefix.class, "an accessor named \"get-Size\""),
        refusal(DefaultOfLazy.class, "has a builder", "Override the builder"),
        refusal(TwoDefaults.class, "stands on two methods"));
  }

  @ParameterizedTest
  @MethodSource("faultyClasses")
  void aDeclarationThatCannotWorkIsRefused(Class<?> type, String[] parts) {
    assertUnweavable(type, parts);
  }
}

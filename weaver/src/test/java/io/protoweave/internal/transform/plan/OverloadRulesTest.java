package io.protoweave.internal.transform.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.objectweb.asm.Type;

class OverloadRulesTest {
  interface Target {
    void own(boolean unrelated, boolean other, boolean third);

    void m(int value);

    void m(long value);

    void m(Integer value);

    void m(Number value);

    void m(CharSequence value);

    void m(String first, Object second);

    void m(Object first, String second);

    void m(String first, String second, int... rest);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "I|DIRECT m(int)",
        "S|DIRECT m(int)",
        "J|DIRECT m(long)",
        "F|DIRECT m(Number)",
        "Ljava/lang/StringBuilder;|DIRECT m(CharSequence)",
        "Ljava/lang/String;I|DIRECT m(String, Object)",
        "Ljava/lang/String;Ljava/lang/String;|TIE m(String, Object), m(Object, String)",
        "Ljava/lang/String;Ljava/lang/String;IB|PACKED m(String, String, int...)",
        "Z|BY_VALUE",
      })
  void staticTypesChooseAsJavacWould(String arguments, String expected) {
    OverloadSelection selection = select(arguments);
    assertThat((selection.mode() + " " + MethodSlot.spell(selection.slots())).strip())
        .isEqualTo(expected);
  }

  @Test
  void valuesDecideWhereTheStaticTypeIsTooWide() {
    OverloadSelection selection = select("Ljava/lang/Object;");
    assertThat(selection.mode()).isEqualTo(OverloadSelection.Mode.BY_VALUE);
    assertThat(selection.slots()).hasSize(8);
  }

  private static OverloadSelection select(String arguments) {
    MethodTable table = MethodTableTest.tableOf(Target.class);
    List<Type> types = List.of(Type.getArgumentTypes("(" + arguments + ")V"));
    return OverloadRules.forSuper(
        table.named("m"), table.named("own").get(0), types, false, table.pool());
  }
}

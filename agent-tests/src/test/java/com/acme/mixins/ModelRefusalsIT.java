package com.acme.mixins;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.protoweave.Attribute;
import io.protoweave.mixins.Model;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Classes whose records would lose something without a word are refused instead. */
class ModelRefusalsIT {
  static class NoAttributes implements Model {
    String text = "";
  }

  static class NoConstructor implements Model {
    @Attribute private String text;

    NoConstructor(String text) {
      this.text = text;
    }
  }

  static class OwnId implements Model {
    @Attribute private long id;
  }

  static class Nesting implements Model {
    @Attribute private List<OwnId> parts = List.of();
  }

  private static void assertRefused(Model record, String reason) {
    assertThatIllegalArgumentException()
        .isThrownBy(record::save)
        .withMessageContainingAll(record.getClass().getName(), reason);
  }

  @Test
  void eachRefusalNamesTheClassAndTheCause() {
    assertRefused(new NoAttributes(), "no @Attribute");
    assertRefused(new NoConstructor(""), "constructor without parameters");
    assertRefused(new OwnId() {}, "named");
    assertRefused(new OwnId(), "id()");
    assertRefused(new Nesting(), "parts holds another model");
  }
}

package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Creation;
import io.protoweave.Instances;
import io.protoweave.Proto;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** How checks apply when an object is rebuilt from its state. */
class RestoreStateIT {
  static class LimitLast implements Proto {
    @Attribute(check = "fits")
    private int used;

    @Attribute private int limit = 10;

    private boolean fits(int value) {
      return value <= limit;
    }
  }

  static class LimitFirst implements Proto {
    @Attribute private int limit = 10;

    @Attribute(check = "fits")
    private int used;

    private boolean fits(int value) {
      return value <= limit;
    }
  }

  static class Pair implements Proto {
    @Attribute(check = "matchesRight")
    private int left;

    @Attribute(check = "matchesLeft")
    private int right;

    private boolean matchesRight(int value) {
      return value == right;
    }

    private boolean matchesLeft(int value) {
      return value == left;
    }
  }

  static class Member implements Proto {
    @Attribute(check = "isEmail")
    private String email = "";

    @Attribute(check = "grows")
    private int version;

    @Attribute(check = "isEmail", builder = "makeAlias")
    private String alias;

    private static boolean isEmail(String value) {
      return value.contains("@");
    }

    private boolean grows(int value) {
      return value > version;
    }

    private String makeAlias() {
      return "built@example.com";
    }
  }

  @Test
  void theOrderOfTheAttributesDecidesNothing() {
    for (Class<?> type : List.of(LimitLast.class, LimitFirst.class)) {
      Map<String, Object> valid = Map.of("used", 50, "limit", 100);
      assertThat(Attributes.state(Instances.of(type).state(valid).create())).isEqualTo(valid);
      assertRefused(
          () -> Instances.of(type).state(Map.of("used", 5, "limit", 1)).create(), ".used");
    }
  }

  @Test
  void checksMayDependOnEachOther() {
    Pair pair = Instances.of(Pair.class).state(Map.of("left", 7, "right", 7)).create();
    assertThat(List.of(pair.left, pair.right)).containsExactly(7, 7);
    assertRefused(
        () -> Instances.of(Pair.class).state(Map.of("left", 7, "right", 8)).create(), "Pair.left");
  }

  @Test
  void anUnsetAttributeComesBackAndACheckStillSeesTheValueThatIsReplaced() {
    Member member = new Member();
    member.version = 3;
    Map<String, Object> state = Attributes.state(member);
    assertThat(Attributes.state(Instances.of(Member.class).state(state).create()))
        .isEqualTo(Map.of("email", "", "version", 3, "alias", "built@example.com"));
    assertRefused(
        () -> Instances.of(Member.class).state(Map.of("alias", "none")).create(), "Member.alias");
  }

  @Test
  void trustedStateSkipsOnlyItsOwnChecks() {
    Creation<Member> trusting =
        Instances.of(Member.class).state(Map.of("email", "old", "alias", "older")).trustState();
    Member member = trusting.create();
    assertThat(List.of(member.email, member.alias)).containsExactly("old", "older");
    assertRefused(() -> member.email = "new", "Member.email");
    assertRefused(() -> trusting.values(Map.of("email", "new")).create(), "Member.email");
    assertRefused(() -> trusting.state(Map.of("version", "1")).create(), "takes int");
  }
}

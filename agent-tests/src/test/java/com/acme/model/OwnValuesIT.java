package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Serial;
import com.google.gson.Gson;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Default;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** When an attribute's value is the object's own, and when it follows the default. */
class OwnValuesIT {
  static class Card implements Delegating, Cloneable, Serializable {
    private static final long serialVersionUID = 1L;
    static final List<String> CONSTANT = new ArrayList<>(List.of("constant"));
    @Attribute private String colour = "grey";
    @Attribute private int width;
    @Attribute private List<String> notes = new ArrayList<>(List.of("first"));
    @Attribute private List<String> names = CONSTANT;
    @Attribute private UUID token = UUID.randomUUID();

    @Attribute(builder = "makeLabel")
    private String label;

    @Attribute(readOnly = true)
    private int id;

    String makeLabel() {
      return colour + " card";
    }

    @Override
    public Card clone() {
      try {
        return (Card) super.clone();
      } catch (CloneNotSupportedException e) {
        throw new AssertionError(e);
      }
    }
  }

  static class WideCard extends Card {
    private static final long serialVersionUID = 1L;

    @Default("width")
    static int width() {
      return 80;
    }

    @Default("notes")
    static List<String> notes() {
      return new ArrayList<>(List.of("wide"));
    }
  }

  static class Keeping extends Card {
    private static final long serialVersionUID = 1L;
    private transient List<String> alias;

    @Override
    public Keeping clone() {
      Keeping clone = (Keeping) super.clone();
      clone.alias = Attributes.get(clone, "notes");
      return clone;
    }
  }

  private static final List<UnaryOperator<Card>> SHALLOW = List.of(Card::clone, Instances::copy);
  private static final List<UnaryOperator<Card>> COPIES =
      List.of(
          Card::clone,
          Instances::copy,
          Instances::deepCopy,
          card -> Instances.deepCopy(Prototypes.derive(card)),
          card -> Instances.deepCopy(Instances.deepCopy(card).clone()));

  @Test
  void aCopyFollowsDefaultsBeforeAndAfterOtherPatches() {
    for (int round = 0; round < 2; round++) {
      for (UnaryOperator<Card> copier : COPIES) {
        Card copy = copier.apply(new Card());
        try (Patch colour = Attributes.setDefault(Card.class, "colour", "black");
            Patch width = Attributes.setDefault(Card.class, "width", 3);
            Patch notes = Attributes.setDefault(Card.class, "notes", List.of("patched"))) {
          assertThat(List.of(copy.colour, copy.width, copy.notes))
              .hasToString("[black, 3, [patched]]");
        }
        assertThat(List.of(copy.colour, copy.width, copy.notes)).hasToString("[grey, 0, [first]]");
      }
    }
  }

  @Test
  void aCopyMadeUnderAPatchLosesItWithItsOriginal() {
    for (UnaryOperator<Card> copier : COPIES) {
      Card original = new Card();
      UUID token = original.token;
      Card copy;
      try (Patch one = Attributes.setDefault(Card.class, "token", new UUID(0, 0));
          Patch two =
              Attributes.setDefault(Card.class, "notes", new ArrayList<>(List.of("patched")))) {
        copy = copier.apply(original);
        assertThat(copy.notes).containsExactly("patched").isNotSameAs(original.notes);
      }
      assertThat(copy.token).isEqualTo(token);
      assertThat(copy.notes).containsExactly("first").isNotSameAs(original.notes);
    }
  }

  @Test
  void aCopyKeepsTheOwnValuesOfItsOriginal() {
    for (UnaryOperator<Card> copier : COPIES) {
      Card original = new Gson().fromJson("{width: 7}", Card.class);
      original.colour = "grey";
      original.notes.add("second");
      Card copy = copier.apply(original);
      try (Patch colour = Attributes.setDefault(Card.class, "colour", "black");
          Patch width = Attributes.setDefault(Card.class, "width", 3);
          Patch notes = Attributes.setDefault(Card.class, "notes", List.of("patched"))) {
        assertThat(List.of(copy.colour, copy.width, copy.notes))
            .hasToString("[grey, 7, [first, second]]");
      }
    }
  }

  @Test
  void aClosedPatchLeavesNothingInTheSerialisedFormOrInAConstant() throws Exception {
    Card before = new Card();
    byte[] written = Serial.write(before);
    Card during;
    try (Patch width = Attributes.setDefault(Card.class, "width", 3);
        Patch names = Attributes.setDefault(Card.class, "names", List.of("patched"))) {
      during = new Card();
      assertThat(before.width).isEqualTo(3);
    }
    assertThat(Serial.write(before)).isEqualTo(written);
    assertThat(Serial.roundTrip(during).width).isZero();
    during.names.add("mine");
    assertThat(Card.CONSTANT).containsExactly("constant");
  }

  @Test
  void aSerialisedOverrideStaysThoughItIsZero() throws Exception {
    byte[] written;
    try (Patch narrow = Attributes.setDefault(WideCard.class, "width", 0)) {
      written = Serial.write(new WideCard());
    }
    assertThat(Serial.<Card>read(written).width).isZero();
  }

  @Test
  void aCloneGetsItsOwnCopyOfAMutableDefault() {
    for (UnaryOperator<Card> copier : SHALLOW) {
      for (Card original : List.of(new Card(), new WideCard())) {
        List<String> expected = List.copyOf(original.notes);
        Card clone = copier.apply(original);
        assertThat(Delegation.isOwn(clone, "notes")).isFalse();
        clone.notes.add("clone");
        clone.names.add("clone");
        assertThat(original.notes).isEqualTo(expected);
        assertThat(original.names).containsExactly("constant");
        assertThat(clone.notes).startsWith(expected.get(0)).hasSize(2);
      }
    }
    Keeping clone = new Keeping().clone();
    assertThat(clone.alias).isSameAs(((Card) clone).notes);
  }

  @Test
  void aCloneSharesAValueThatIsTheOriginalsOwn() {
    for (UnaryOperator<Card> copier : SHALLOW) {
      Card original = new Card();
      original.notes.add("changed");
      original.names = new ArrayList<>(Card.CONSTANT);
      Card clone = copier.apply(original);
      assertThat(clone.notes).isSameAs(original.notes);
      assertThat(clone.names).isSameAs(original.names);
    }
  }

  private static List<String> ownIn(Card card) {
    return Attributes.typesOf(Card.class).keySet().stream()
        .filter(name -> Delegation.isOwn(card, name))
        .toList();
  }

  @Test
  void anAttributeIsOwnOnceItIsSetOrChanged() {
    for (Card card : List.of(new Card(), new WideCard())) {
      assertThat(card.label).isEqualTo("grey card");
      assertThat(ownIn(card)).isEmpty();
      card.colour = "grey";
      card.notes.add("second");
      card.label = null;
      assertThat(ownIn(card)).containsExactly("colour", "notes", "label");
    }
    assertThat(ownIn(new Gson().fromJson("{width: 7}", Card.class))).containsExactly("width");
    assertThat(ownIn(Instances.of(Card.class).values(Map.of("id", 0)).create()))
        .containsExactly("id");
  }

  @Test
  void aResetAttributeFollowsItsDefaultAgain() {
    for (Card card : List.of(new Card(), new WideCard())) {
      Map<String, Object> fresh = Attributes.state(card);
      card.colour = "red";
      card.width = 5;
      card.label = "given";
      card.names = null;
      List<String> changed = card.notes;
      changed.add("second");
      List.of("colour", "width", "label", "names", "notes")
          .forEach(name -> Attributes.reset(card, name));
      assertThat(Attributes.state(card)).isEqualTo(fresh);
      assertThat(ownIn(card)).isEmpty();
      assertThat(changed).endsWith("second");
      assertThat(card.names).isNotSameAs(Card.CONSTANT);
      try (Patch dark = Attributes.setDefault(Card.class, "colour", "black")) {
        assertThat(card.colour).isEqualTo("black");
        card.colour = "red";
        Attributes.reset(card, "colour");
        Attributes.reset(card, "label");
        assertThat(card.label).isEqualTo("black card");
      }
      assertThat(card.colour).isEqualTo("grey");
    }
  }

  @Test
  void aResetAttributeOfADerivedObjectFollowsItsPrototype() {
    Card base = new Card();
    base.colour = "red";
    Card child = Prototypes.derive(base);
    child.colour = "blue";
    assertThat(child.label).isEqualTo("blue card");
    Attributes.reset(child, "colour");
    Attributes.reset(child, "label");
    assertThat(child.label).isEqualTo("red card");
    Attributes.reset(base, "colour");
    assertThat(child.colour).isEqualTo("grey");
    assertRefused(() -> Attributes.reset(child, "id"), "Card.id is read-only");
    assertRefused(() -> Attributes.reset(child, "color"), "Did you mean colour?");
  }

  static class Pool implements Proto {
    static int wanted;

    @Attribute(check = "positive")
    private int size;

    @Attribute(check = "positive")
    private int unchecked = -1;

    Pool() {
      size = wanted;
    }

    static boolean positive(int value) {
      return value > 0;
    }
  }

  static class Only implements Proto {
    @Attribute(check = "positive")
    private int size;

    Only() {
      size = Pool.wanted;
    }

    static boolean positive(int value) {
      return value > 0;
    }
  }

  static class Spaced implements Proto {
    @Attribute(check = "positive")
    private int size;

    Spaced() {
      size = Pool.wanted;

      positive(size);
    }

    static boolean positive(int value) {
      return value > 0;
    }
  }

  static class Twice implements Proto {
    Twice() {
      size = Pool.wanted;
    }

    Twice(String any) {
      size = Pool.wanted;
    }

    @Attribute(check = "positive")
    private int size;

    @Attribute(check = "positive")
    private int unchecked = -1;

    static boolean positive(int value) {
      return value > 0;
    }
  }

  static class WithBlock implements Proto {
    @Attribute private int size = 4;

    {
      Pool.positive(1);
    }
  }

  @Test
  void aConstructorsValueIsCheckedAndIsNoDefault() {
    Pool.wanted = -1;
    for (Class<?> type : List.of(Pool.class, Only.class, Spaced.class, Twice.class)) {
      assertRefused(() -> Instances.of(type).create(), ".size is refused");
    }
    Pool.wanted = 2;
    for (Class<?> type : List.of(Pool.class, Only.class, Twice.class)) {
      assertThat(Attributes.<Integer>defaultOf(type, "size")).isZero();
      try (Patch patch = Attributes.setDefault(type, "size", 9)) {
        assertThat(Attributes.<Integer>get(Instances.of(type).create(), "size")).isEqualTo(2);
      }
    }
    assertThat(List.of(new Pool().unchecked, new Twice("any").unchecked)).containsOnly(-1);
    assertThat(Attributes.<Integer>defaultOf(WithBlock.class, "size")).isEqualTo(4);
  }
}

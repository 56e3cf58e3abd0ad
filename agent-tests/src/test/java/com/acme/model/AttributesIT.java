package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Serial;
import com.acme.support.Threads;
import com.acme.support.Trace;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Before;
import io.protoweave.Delegating;
import io.protoweave.Delegation;
import io.protoweave.Instances;
import io.protoweave.Introspection;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.beans.Introspector;
import java.beans.PropertyDescriptor;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class AttributesIT {
  static class Person implements Proto, Serializable {
    private static final long serialVersionUID = 1L;
    @Attribute private String firstName = "nobody";

    @Attribute(check = "isAge")
    private int age = 18;

    @Attribute private boolean active;
    @Attribute private Long points;
    @Attribute private List<String> tags = new ArrayList<>();

    @Attribute(readOnly = true)
    private String id;

    @Attribute(hidden = true)
    private String password = "secret";

    @Attribute(privateAccess = true)
    private int pin;

    @Attribute(getPrefix = "", setPrefix = "with")
    private double height;

    @Attribute private String city;

    public native int getAge();

    public native void setAge(int age);

    native double height();

    native Person withHeight(double height);

    public void setCity(String city) {
      this.city = city.toUpperCase(Locale.ROOT);
    }

    void birthday(int years) {
      age += years;
    }

    private static boolean isAge(int age) {
      return age >= 0;
    }
  }

  private final Person person = new Person();

  @Test
  void accessorsAreRealJavaBeansMethods() throws Exception {
    Person.class.getMethod("setFirstName", String.class).invoke(person, "first");
    assertThat(Person.class.getMethod("getFirstName").invoke(person)).isEqualTo("first");
    assertThat(Person.class.getMethod("getTags").getGenericReturnType())
        .hasToString("java.util.List<java.lang.String>");
    assertThat(Person.class.getMethod("isActive").isSynthetic()).isFalse();
    assertThat(Introspector.getBeanInfo(Person.class, Object.class).getPropertyDescriptors())
        .filteredOn(property -> property.getWriteMethod() != null)
        .extracting(PropertyDescriptor::getName)
        .containsExactlyInAnyOrder(
            "firstName", "age", "active", "points", "tags", "password", "city");
  }

  @Test
  void aNativeDeclarationGetsItsBodyUnderAnyPrefix() {
    person.setAge(40);
    assertThat(person.getAge()).isEqualTo(40);
    assertThat(person.withHeight(1.8).height()).isEqualTo(1.8);
  }

  static class Labelled {
    public String getLabel() {
      return "inherited";
    }
  }

  static class Badge extends Labelled implements Proto {
    @Attribute private String label = "own";
  }

  @Test
  void aHandWrittenAccessorWins() {
    Attributes.set(person, "city", "oslo");
    assertThat(Attributes.<String>get(person, "city")).isEqualTo("OSLO");
    assertThat(new Badge().getLabel()).isEqualTo("inherited");
  }

  static class Watched extends Person {
    private static final long serialVersionUID = 1L;

    @Before({"setFirstName", "setAge"})
    void watch() {
      Trace.add("watched");
    }
  }

  @Test
  void accessorsTakeLayers() {
    Watched watched = new Watched();
    assertThat(Trace.of(() -> Attributes.set(watched, "firstName", "x")))
        .containsExactly("watched");
    try (Patch patch =
        Prototypes.reopen(Person.class, "getAge", call -> (int) call.proceed() + 1)) {
      assertThat(watched.getAge()).isEqualTo(19);
    }
  }

  @Test
  void aReadOnlyAttributeIsSetAtCreationAlone() {
    Person made = Instances.of(Person.class).values(Map.of("id", "p1")).create();
    assertRefused(() -> Attributes.set(made, "id", "p2"), "Person.id is read-only");
    assertThat(Attributes.<String>get(made, "id")).isEqualTo("p1");
    assertThat(Introspection.can(made, "setId")).isFalse();
  }

  @Test
  void aPrivateAttributeHasPrivateAccessors() throws Exception {
    assertThat(Modifier.isPrivate(Person.class.getDeclaredMethod("getPin").getModifiers()))
        .isTrue();
    assertRefused(() -> Attributes.get(person, "pin"), "Person.pin is private");
    assertRefused(() -> Attributes.set(person, "pin", 1), "Person.pin is private");
  }

  @Test
  void aHiddenAttributeIsLeftOutOfStateAndJsonButIsSerialised() throws Exception {
    Attributes.set(person, "password", "other");
    assertThat(Attributes.state(person)).containsKey("firstName").doesNotContainKey("password");
    assertThat(List.of(new ObjectMapper().writeValueAsString(person), new Gson().toJson(person)))
        .allMatch(
            json ->
                json.contains("nobody") && !json.contains("other") && !json.contains("protoweave"));
    assertThat(Attributes.<String>get(Serial.roundTrip(person), "password")).isEqualTo("other");
  }

  @Test
  void aRefusedValueThrowsAndTheOldOneStays() {
    assertRefused(() -> person.setAge(-1), "Person.age", "isAge(int)");
    assertRefused(() -> person.birthday(-100), "Person.age");
    assertThat(person.getAge()).isEqualTo(18);
  }

  static class Strict implements Proto {
    @Attribute(check = "check")
    private String name = "ok";

    void check(String value) {
      throw new IllegalArgumentException(value);
    }
  }

  @Test
  void aChecksOwnExceptionPassesUnwrapped() {
    Strict strict = new Strict();
    assertThatThrownBy(() -> Attributes.set(strict, "name", "bad"))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessage("bad");
    assertThat(strict.name).isEqualTo("ok");
  }

  @Test
  void aWrongTypeNamesTheClassTheMemberAndWhatWasExpected() {
    assertRefused(
        () -> Attributes.set(person, "age", "old"), "Person.age takes int", "java.lang.String");
    assertRefused(() -> Attributes.set(person, "age", null), "Person.age takes int", "null");
    assertRefused(() -> Attributes.set(person, "age", 5L), "Person.age takes int", "Long");
    assertRefused(
        () -> Attributes.set(person, "tags", List.of(1)),
        "Person.tags takes List<String>",
        "Integer");
    assertRefused(
        () -> Attributes.get(person, "agee"), "Person has no attribute", "Did you mean age?");
    assertThat(Attributes.state(person)).isEqualTo(Attributes.state(new Person()));
    Attributes.set(person, "points", 5);
    assertThat(person.points).isEqualTo(5L);
  }

  @Test
  void theNamesAndTypesAreListedAncestorsFirst() {
    assertThat(Attributes.typesOf(Watched.class)).containsEntry("age", int.class).hasSize(10);
    assertThat(Attributes.typesOf(Watched.class).keySet()).startsWith("firstName", "age");
    assertThat(Attributes.typesOf(String.class)).isEmpty();
  }

  static class Report implements Proto, Serializable {
    private static final long serialVersionUID = 1L;
    final AtomicInteger builds = new AtomicInteger();
    boolean fails;

    @Attribute(builder = "render")
    private String text;

    @Attribute(builder = "loop")
    private int endless;

    native String getText();

    native void setText(String text);

    String render() {
      if (fails) {
        throw new IllegalStateException();
      }
      Thread.yield();
      return "built " + builds.incrementAndGet();
    }

    int loop() {
      return endless + 1;
    }
  }

  @Test
  void aBuilderRunsOnTheFirstReadAndNeverIfAValueWasGiven() throws Exception {
    Report report = new Report();
    assertThat(report.builds).hasValue(0);
    assertThat(Serial.roundTrip(report).getText()).isEqualTo("built 1");
    assertThat(List.of(report.getText(), report.getText())).containsOnly("built 1");
    Report given = new Report();
    given.setText(null);
    assertThat(given.getText()).isNull();
    assertThat(Serial.roundTrip(given).getText()).isNull();
    assertThat(new Gson().fromJson("{text: 'read'}", Report.class).getText()).isEqualTo("read");
    assertThat(given.builds).hasValue(0);
  }

  @Test
  void aBuilderRunsOnceUnderARace() throws Exception {
    for (int round = 0; round < 100; round++) {
      assertThat(Threads.race(4, new Report()::getText)).containsOnly("built 1");
    }
  }

  @Test
  void aBuilderThatFailsRunsAgainAndOneThatLoopsIsAnError() {
    Report report = new Report();
    report.fails = true;
    assertThatThrownBy(report::getText).isInstanceOf(IllegalStateException.class);
    report.fails = false;
    assertThat(report.getText()).isEqualTo("built 1");
    assertRefused(() -> Attributes.get(report, "endless"), "Report.endless", "very attribute");
  }

  static class Exposed implements Proto {
    @Attribute String name;
  }

  static class InMixin extends Mixin<Person> {
    @Attribute private int size;
  }

  @Test
  void declarationsThatCannotWorkAreRefused() {
    assertUnweavable(() -> new Exposed(), "Exposed.name must be private");

    assertRefused(
        () -> Prototypes.apply(InMixin.class), "InMixin.size", "a loaded class can gain no fields");
  }

  static class Theme implements Delegating {
    @Attribute(check = "valid")
    private int size = 10;

    static boolean valid(int size) {
      return size > 0;
    }
  }

  @Test
  void anAttributeReadsThroughAPrototypeAndThenToTheDefault() {
    Theme base = new Theme();
    Theme child = Prototypes.derive(base);
    try (Patch larger = Attributes.setDefault(Theme.class, "size", 12)) {
      assertThat(child.size).isEqualTo(12);
      base.size = 14;
      assertRefused(() -> child.size = 0, "Theme.size");
      assertThat(child.size).isEqualTo(14);
      assertThat(Delegation.isOwn(child, "size")).isFalse();
    }
  }

  static class Box<T> implements Proto {
    @Attribute private T item;
    @Attribute private List<T> items;
    @Attribute private int xPos;

    @Attribute(hidden = true)
    private String xKey = "secret";

    void setXPos(Integer position) {
      xPos = 2 * position;
    }

    public String getXKey() {
      return xKey;
    }
  }

  static class IntBox extends Box<Integer> {}

  @Test
  void aSubclassesTypeArgumentsAreChecked() {
    assertRefused(() -> Attributes.set(new IntBox(), "item", "text"), "Box.item takes Integer");
    assertRefused(
        () -> Attributes.set(new IntBox(), "items", List.of("text")),
        "Box.items takes List<Integer>");
  }

  @Test
  void aHandWrittenAccessorCountsInEitherSpellingAndNeverShowsAHiddenValue() throws Exception {
    Box<?> box = Instances.of(IntBox.class).values(Map.of("xPos", 2)).create();
    assertThat(box.xPos).isEqualTo(4);
    assertThat(new ObjectMapper().writeValueAsString(box)).doesNotContain("secret");
    assertThat(Attributes.wholeState(box)).containsEntry("xKey", "secret");
  }

  static class Greeter implements Delegating {
    private String name = "all";

    @Attribute(builder = "make")
    private String greeting;

    String make() {
      return "hi " + name;
    }
  }

  @Test
  void aDerivedObjectBuildsItsOwnValueUnlessItsPrototypeWasGivenOne() {
    Greeter base = new Greeter();
    assertThat(base.greeting).isEqualTo("hi all");
    Greeter child = Prototypes.derive(base);
    child.name = "you";
    assertThat(List.of(child.greeting, base.greeting)).containsExactly("hi you", "hi all");
    base.greeting = "given";
    assertThat(child.greeting).isEqualTo("given");
  }
}

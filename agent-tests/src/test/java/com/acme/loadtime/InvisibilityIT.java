package com.acme.loadtime;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Serial.roundTrip;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.acme.support.Java;
import com.acme.support.Project;
import com.acme.support.Serial;
import com.acme.support.Trace;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import io.protoweave.Adds;
import io.protoweave.Before;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class InvisibilityIT {
  interface Noted extends Proto {
    class Notes implements Serializable {
      private static final long serialVersionUID = 1L;
      String text = "";
      Object link;
    }

    class Cache {
      int hits;
    }

    default Notes notes() {
      return _state(Notes.class);
    }

    default Cache cache() {
      return _state(Cache.class);
    }

    @Before("setTitle")
    default void note(String title) {
      notes().text += title;
    }
  }

  static class Revisions extends Mixin<Object> implements Serializable {
    private static final long serialVersionUID = 1L;
    private int count;
    private transient int session = 10;

    @Adds
    public String revise() {
      return ++count + "/" + ++session + (self instanceof Doc doc ? doc.title : "");
    }
  }

  @With(Revisions.class)
  @SuppressWarnings("serial")
  static class Doc implements Noted, Serializable, Cloneable {
    private String title = "";

    public String getTitle() {
      return title;
    }

    @Deprecated
    public synchronized <T extends Exception> void setTitle(@Deprecated String title) throws T {
      this.title = title;
      Trace.add(Thread.holdsLock(this));
    }

    @Override
    public Doc clone() throws CloneNotSupportedException {
      return (Doc) super.clone();
    }
  }

  @Test
  void reflectionSeesAMethodAsItWasCompiled() throws Exception {
    Method method = Doc.class.getMethod("setTitle", String.class);
    assertThat(method.toGenericString())
        .startsWith("public synchronized <T extends java.lang.Exception> void")
        .endsWith("throws T");
    assertThat(method.isAnnotationPresent(Deprecated.class)).isTrue();
    assertThat(method.getParameters()[0].getName()).isEqualTo("title");
    assertThat(method.getParameterAnnotations()[0]).hasSize(1);
    assertThat(Trace.of(() -> new Doc().setTitle("x"))).containsExactly("true");
  }

  @Test
  void plumbingIsSynthetic() {
    assertThat(Stream.of(Doc.class.getDeclaredFields()).filter(field -> !field.isSynthetic()))
        .extracting(Field::getName)
        .containsExactly("title");
    assertThat(Stream.of(Doc.class.getDeclaredMethods()).filter(method -> !method.isSynthetic()))
        .extracting(Method::getName)
        .containsExactlyInAnyOrder("getTitle", "setTitle", "clone", "revise");
  }

  @Test
  void jacksonAndGsonSeeOnlyTheClassesOwnData() throws Exception {
    Doc doc = new Doc();
    doc.setTitle("a");
    assertThat(new ObjectMapper().writeValueAsString(doc)).isEqualTo("{\"title\":\"a\"}");
    assertThat(new Gson().toJson(doc)).isEqualTo("{\"title\":\"a\"}");
    assertThat(new ObjectMapper().readValue("{\"title\":\"b\"}", Doc.class).notes().text)
        .isEqualTo("b");
  }

  static class PrintUid {
    public static void main(String[] args) {
      System.out.println(ObjectStreamClass.lookup(Doc.class).getSerialVersionUID());
    }
  }

  @Test
  void theDefaultSerialVersionUidStaysAsCompiled() {
    Java withoutAgent =
        Java.run(
            "-cp", Project.classPath(Project.API, Project.TEST_CLASSES), PrintUid.class.getName());
    assertThat(withoutAgent.lines())
        .containsExactly("" + ObjectStreamClass.lookup(Doc.class).getSerialVersionUID());
  }

  @Test
  void serialisableStateTravelsWithItsObjectAndOtherStateStartsAfresh() throws Exception {
    Doc doc = new Doc();
    doc.setTitle("a");
    doc.notes().link = doc;
    doc.cache().hits = 5;
    Prototypes.send(doc, "revise");
    Prototypes.mixin(doc, "getTitle", call -> "patched");

    Doc copy = roundTrip(roundTrip(doc));

    assertThat(copy.notes().text).isEqualTo("a");
    assertThat(copy.notes().link).isSameAs(copy);
    assertThat(copy.cache().hits).isZero();
    assertThat(copy.getTitle()).isEqualTo("a");
    assertThat(Prototypes.<String>send(roundTrip(copy), "revise")).isEqualTo("2/11a");
  }

  static class Unserialisable implements Noted {
    void setTitle(String title) {}
  }

  @SuppressWarnings("serial")
  static class SerialisableHeir extends Unserialisable implements Serializable {}

  @Test
  void stateTravelsWhereOnlyASubclassIsSerialisable() throws Exception {
    SerialisableHeir heir = new SerialisableHeir();
    heir.setTitle("a");
    assertThat(roundTrip(heir).notes().text).isEqualTo("a");
  }

  @Test
  void aStreamNamesNoClassOfTheAgent() throws Exception {
    Doc doc = new Doc();
    doc.setTitle("a");
    assertThat(new String(Serial.write(doc), StandardCharsets.ISO_8859_1))
        .contains("protoweave-state/1")
        .doesNotContain("io.protoweave");
  }

  @Test
  void stateInANewerFormatIsRefusedRatherThanDropped() throws Exception {
    Doc doc = new Doc();
    doc.setTitle("a");
    String stream =
        new String(Serial.write(doc), StandardCharsets.ISO_8859_1).replace("state/1", "state/9");
    Doc copy = Serial.read(stream.getBytes(StandardCharsets.ISO_8859_1));
    assertRefused(copy::notes, "protoweave-state/1", "Doc");
  }

  @Test
  void aCloneGetsAShallowCopyOfTheStateAndNoneOfTheObjectsLayers() throws Exception {
    Doc doc = new Doc();
    doc.setTitle("a");
    doc.notes().link = new Object();
    Prototypes.send(doc, "revise");
    Prototypes.mixin(doc, "getTitle", call -> "patched");

    Doc clone = doc.clone();
    doc.setTitle("b");
    Prototypes.send(doc, "revise");

    assertThat(clone.notes().text).isEqualTo("a");
    assertThat(clone.notes().link).isSameAs(doc.notes().link);
    assertThat(Prototypes.<String>send(clone, "revise")).isEqualTo("2/12a");
    assertThat(clone.getTitle()).isEqualTo("a");
    assertThat(doc.getTitle()).isEqualTo("patched");
    assertThat(roundTrip(new Doc[] {cloneWithoutLink(clone)})[0].notes().text).isEqualTo("a");
  }

  private static Doc cloneWithoutLink(Doc doc) throws CloneNotSupportedException {
    Doc clone = doc.clone();
    clone.notes().link = null;
    return clone;
  }

  @Test
  void theCloneOfADeserialisedObjectSharesNoState() throws Exception {
    Doc doc = new Doc();
    doc.setTitle("a");
    Doc copy = roundTrip(doc);
    Doc clone = copy.clone();
    copy.setTitle("b");
    assertThat(clone.notes().text).isEqualTo("a");
  }

  @SuppressWarnings("serial")
  static class Titles extends ArrayList<String> implements Noted {
    void setTitle(String title) {}
  }

  @Test
  void anInheritedCloneCopiesTheStateAtThatMoment() {
    Titles titles = new Titles();
    titles.setTitle("a");
    Titles clone = (Titles) titles.clone();
    titles.setTitle("b");
    assertThat(clone.notes().text).isEqualTo("a");
  }

  static class Faulty implements Proto {
    int fail() {
      throw new IllegalStateException();
    }
  }

  static class PassOn extends Mixin<Faulty> {
    public int fail() {
      return _super.fail();
    }
  }

  @Test
  void aStackTraceShowsUsersCodeWithItsOwnNamesAndLinesAndNoneOfTheAgents() {
    StackTraceElement plain = catchThrowable(new Faulty()::fail).getStackTrace()[0];
    try (Patch patch = Prototypes.reopen(Faulty.class, PassOn.class)) {
      StackTraceElement[] frames = catchThrowable(new Faulty()::fail).getStackTrace();
      assertThat(frames[0]).isEqualTo(plain);
      assertThat(frames[1].toString()).matches(".*PassOn.fail\\(InvisibilityIT.java:\\d+\\)");
      assertThat(frames[2].toString()).matches(".*Faulty.fail\\(InvisibilityIT.java:\\d+\\)");
    }
  }

  @Test
  @SuppressWarnings("unchecked")
  void aContainerOfTheJdkAsStateIsClonedByItsContent() throws Exception {
    Doc doc = new Doc();
    doc._state(ConcurrentHashMap.class).put("a", 1);
    doc._state(StringBuilder.class).append("a");
    Doc clone = doc.clone();
    clone._state(ConcurrentHashMap.class).put("b", 2);
    clone._state(StringBuilder.class).append("b");
    doc._state(StringBuilder.class).append("c");
    assertThat(doc._state(ConcurrentHashMap.class) + " " + clone._state(StringBuilder.class))
        .isEqualTo("{a=1} ab");
  }
}

package com.acme.loadtime;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Javac;
import com.acme.support.Trace;
import io.protoweave.After;
import io.protoweave.Around;
import io.protoweave.Before;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import io.protoweave.With;
import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AdviceIT {
  static class Ordered implements Proto {
    int work(int input) {
      Trace.add("body " + input);
      return input + 1;
    }

    @Before("work")
    void first(int input) {
      Trace.add("first " + input);
    }

    @Around("work")
    Object doubling(Invocation call, int input) throws Throwable {
      Trace.add("in " + call.name() + Arrays.toString(call.args()) + (call.self() == this));
      Object result = call.proceed(input * 2);
      Trace.add("out " + result);
      return result;
    }

    @Before("work")
    private void second(long widened) {
      Trace.add("second " + widened);
    }

    @After("work")
    int replace(@Result int result, int input) {
      return result * 100 + input;
    }

    @After("work")
    static void look(@Result Object result) {
      Trace.add("saw " + result);
    }
  }

  @Test
  void adviceInOneClassRunsInTheOrderWritten() {
    assertThat(Trace.of(() -> Trace.add(new Ordered().work(3))))
        .containsExactly(
            "first 3", "in work[3]true", "second 6", "body 6", "out 7", "saw 703", "703");
  }

  static class Logging extends Mixin<Object> {
    @Before("work")
    void enter() {
      Trace.add("mixin before");
    }

    @After("work")
    void leave() {
      Trace.add("mixin after");
    }
  }

  interface Watched extends Proto {
    @Around("work")
    private Object watch(Invocation call) throws Throwable {
      Trace.add("marker in");
      return call.proceed();
    }
  }

  @With(Logging.class)
  static class Layers implements Watched {
    void work() {
      Trace.add("body");
    }

    @Before("work")
    void own() {
      Trace.add("own before");
    }

    @After("work")
    void ownAfter() {
      Trace.add("own after");
    }
  }

  @Test
  void theClassesAdviceWrapsItsMixinsAndARunTimeLayerWrapsBoth() {
    try (Patch patch = Prototypes.reopen(Layers.class, Logging.class)) {
      assertThat(Trace.of(new Layers()::work))
          .containsExactly(
              "mixin before",
              "own before",
              "mixin before",
              "marker in",
              "body",
              "mixin after",
              "own after",
              "mixin after");
    }
  }

  static class Parent {
    public String inherited() {
      return "inherited";
    }
  }

  static class Wild extends Parent implements Proto {
    void getOne() {}

    protected void getTwo() {}

    private void getHidden() {}

    static void getStatic() {}

    void setOne(String value) {}

    void setOne(int value) {}

    @Around("*")
    Object all(Invocation call) throws Throwable {
      Trace.add(call.name());
      return call.proceed();
    }

    @Before({"get*", "*One"})
    void some() {
      Trace.add("some");
    }

    @Before("setOne")
    void text(CharSequence value) {
      Trace.add("text");
    }
  }

  @Test
  void aWildcardCoversDeclaredNonPrivateInstanceMethodsButNotAdvice() {
    Wild wild = new Wild();
    assertThat(Trace.of(wild::getOne)).containsExactly("getOne", "some");
    assertThat(Trace.of(wild::getTwo)).containsExactly("getTwo", "some");
    assertThat(Trace.of(wild::getHidden)).isEmpty();
    assertThat(Trace.of(Wild::getStatic)).isEmpty();
    assertThat(Trace.of(wild::inherited)).isEmpty();
  }

  @Test
  void adviceAppliesToEachOverloadThatItsParametersFit() {
    assertThat(Trace.of(() -> new Wild().setOne("x"))).containsExactly("setOne", "some", "text");
    assertThat(Trace.of(() -> new Wild().setOne(1))).containsExactly("setOne", "some");
  }

  static class Child extends Parent implements Proto {
    @After({"inherited", "toString"})
    String shout(@Result String result) {
      return result.substring(0, 3).toUpperCase(Locale.ROOT);
    }

    @Before(value = "absent", optional = true)
    void never() {
      Trace.add("never");
    }

    String viaSuper() {
      return super.inherited();
    }
  }

  @Test
  void adviceMayNameAnInheritedMethod() {
    assertThat(new Child().inherited()).isEqualTo("INH");
    assertThat(new Child()).hasToString("COM");
    assertThat(new Child().viaSuper()).isEqualTo("inherited");
    assertThat(new Parent().inherited()).isEqualTo("inherited");
  }

  static class Throwing implements Proto {
    void fail() throws IOException {
      throw new IOException("checked");
    }

    @Around("fail")
    Object pass(Invocation call) throws Throwable {
      return call.proceed();
    }

    @After("fail")
    void after() {
      Trace.add("after");
    }
  }

  @Test
  void afterAdviceIsSkippedByAnExceptionWhichPassesUnwrapped() {
    assertThat(
            Trace.of(
                () ->
                    assertThatThrownBy(new Throwing()::fail)
                        .isExactlyInstanceOf(IOException.class)))
        .isEmpty();
  }

  static class Store<T> implements Proto {
    T save(T value) {
      Trace.add("store");
      return value;
    }

    @Before("save")
    void storeAdvice() {
      Trace.add("store advice");
    }
  }

  static class Names extends Store<String> {
    @Override
    String save(String value) {
      Trace.add("names");
      return super.save(value);
    }

    @Before("save")
    void namesAdvice() {
      Trace.add("names advice");
    }
  }

  @Test
  void adviceRunsOnceThroughABridge() {
    Store<String> store = new Names();
    assertThat(Trace.of(() -> store.save("x")))
        .containsExactly("names advice", "names", "store advice", "store");
  }

  static class Repeats extends Store<String> {
    @Override
    @Before("save")
    void storeAdvice() {
      Trace.add("repeated");
    }
  }

  @Test
  void anOverrideThatRepeatsTheAnnotationRunsOnce() {
    assertThat(Trace.of(() -> new Repeats().save("x"))).containsExactly("repeated", "store");
  }

  static class Typo implements Proto {
    void publish() {}

    @Before("pubish")
    void check() {}
  }

  @Test
  void adviceThatMatchesNothingIsAnError() {
    assertUnweavable(
        Typo::new,
        "\"pubish\"",
        "Did you mean publish()",
        "optional = true",
        "Typo.check() (AdviceIT.java:");
    assertThatThrownBy(Typo::new).isInstanceOf(NoClassDefFoundError.class);
  }

  static class Careless implements Proto {
    int count() {
      return 1;
    }

    @Around("count")
    Object forget(Invocation call) {
      return null;
    }
  }

  @Test
  void aResultOfTheWrongTypeNamesTheAdvice() {
    assertRefused(
        new Careless()::count,
        "null cannot be used as int",
        "Careless.forget(Invocation) (AdviceIT.java:");
  }

  interface Publishing extends Proto {
    void publish();

    @Before("publish")
    default void check() {
      Trace.add("check");
    }
  }

  abstract static class Draft implements Publishing {}

  static class Post extends Draft {
    @Override
    public void publish() {
      Trace.add("post");
    }
  }

  static class Repost extends Post {
    @Override
    public void publish() {
      super.publish();
    }
  }

  @Test
  void adviceOnAnAbstractMethodGoesOnItsFirstImplementation() {
    assertThat(Trace.of(new Post()::publish)).containsExactly("check", "post");
    assertThat(Trace.of(new Repost()::publish)).containsExactly("check", "post");
  }

  interface General {
    default String hi() {
      return "general";
    }
  }

  interface Specific extends General {
    @Override
    default String hi() {
      return "specific";
    }
  }

  static class Advised implements General, Proto {
    @After("hi")
    String mark(@Result String result) {
      return result + "!";
    }
  }

  static class Narrowed extends Advised implements Specific {}

  @Test
  void aSubclassesMoreSpecificDefaultOverridesAnAdvisedOne() {
    Narrowed narrowed = new Narrowed();
    assertThat(List.of(new Advised().hi(), narrowed.hi())).containsExactly("general!", "specific");
    try (Patch patch = Prototypes.mixin(narrowed, "hi", Invocation::proceed)) {
      assertThat(narrowed.hi()).isEqualTo("specific");
    }
  }

  static class Entity<K> {
    public List<K> keys(Map<String, ? extends K[]> filter) {
      return List.of();
    }

    void take(Integer boxed) {}
  }

  static class User extends Entity<Set<Long>> implements Proto {
    @Before("keys")
    void onKeys() {}

    @Before("take")
    void onTake(int unboxed) {}
  }

  @Test
  void anAdvisedInheritedMethodKeepsItsGenericSignature() throws Exception {
    assertThat(
            User.class
                .getMethod("keys", Map.class)
                .toGenericString()
                .replaceAll("java\\.\\w+\\.", ""))
        .contains("List<Set<Long>> ", "(Map<String, ? extends Set<Long>[]>)");
  }

  @Test
  void aNullForAPrimitiveParameterNamesTheAdvice() {
    assertRefused(() -> new User().take(null), "null cannot be used as int", "User.onTake(int)");
  }

  @Test
  void anAdvisedProtectedMethodStaysOpenToThePackageThatItComesFrom(@TempDir Path folder)
      throws Exception {
    Path classes =
        Javac.compile(
            folder.resolve("classes"),
            "package lib; public class Base { protected String name() { return \"base\"; } public static String of(app.Heir heir) { return heir.name(); } }",
            "package app; public class Heir extends lib.Base implements io.protoweave.Proto { @io.protoweave.After(\"name\") String advise() { return \"advised\"; } public String toString() { return lib.Base.of(this); } }");
    try (URLClassLoader loader = Javac.loader(classes)) {
      assertThat(loader.loadClass("app.Heir").getConstructor().newInstance())
          .hasToString("advised");
    }
  }
}

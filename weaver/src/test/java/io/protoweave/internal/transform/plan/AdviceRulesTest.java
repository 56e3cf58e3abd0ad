package io.protoweave.internal.transform.plan;

import static io.protoweave.internal.transform.WeaverDriver.adviceOn;
import static io.protoweave.internal.transform.WeaverDriver.interceptorOf;
import static io.protoweave.internal.transform.WeaverDriver.planOf;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertRefused;
import static io.protoweave.internal.transform.plan.RuleAssertions.assertUnweavable;
import static io.protoweave.internal.transform.plan.RuleAssertions.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.After;
import io.protoweave.AfterThrowing;
import io.protoweave.Around;
import io.protoweave.Before;
import io.protoweave.Guarded;
import io.protoweave.Invocation;
import io.protoweave.Proto;
import io.protoweave.Result;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class AdviceRulesTest {
  static class Ordered implements Proto {
    void run() {}

    @After("run")
    void firstAfter() {}

    @Before("run")
    void firstBefore() {}

    @Around("run")
    Object around(Invocation call) throws Throwable {
      return call.proceed();
    }

    @After("run")
    void secondAfter() {}

    @Before({"run", "r*"})
    void secondBefore() {}
  }

  @Test
  void afterAdviceIsNestedInReverseAroundTheRestAndNoneIsTakenTwice() {
    assertThat(adviceOn(planOf(Ordered.class).own(), "run()"))
        .containsExactly("secondAfter", "firstAfter", "firstBefore", "around", "secondBefore");
  }

  static class Failing implements Proto {
    void put(String key) {}

    void put(Exception reason) {}

    @AfterThrowing("put")
    void any(Exception failure) {}

    @After("put")
    void returned() {}

    @AfterThrowing("put")
    void byKey(String key) {}

    @AfterThrowing("put")
    void byReason(Error failure, Exception reason) {}
  }

  @Test
  void aFirstThrowableOfAfterThrowingAdviceIsTheExceptionAndNeverAnArgument() {
    LayerPlan own = planOf(Failing.class).own();
    assertThat(adviceOn(own, "put(String)")).containsExactly("byKey", "returned", "any");
    assertThat(adviceOn(own, "put(Exception)")).containsExactly("byReason", "returned", "any");
  }

  static class Overloaded implements Proto {
    void put(String key, int value) {}

    void put(int index) {}

    static void put() {}

    @Before("put")
    void any() {}

    @Before("put")
    void text(CharSequence key) {}

    @Before("put")
    void widened(long index) {}

    @Before("put")
    static void all() {}

    @Before(value = "absent", optional = true)
    void nowhere() {}
  }

  @Test
  void adviceGoesOnEachOverloadWhoseLeadingParametersItCanTake() {
    LayerPlan own = planOf(Overloaded.class).own();
    assertThat(adviceOn(own, "put(String, int)")).containsExactly("any", "text", "all");
    assertThat(adviceOn(own, "put(int)")).containsExactly("any", "widened", "all");
    assertThat(adviceOn(own, "put()")).containsExactly("all");
  }

  static class Parent {
    void getInherited() {}
  }

  abstract static class Bean extends Parent {
    public void getName() {}

    void getNickName() {}

    protected void setName() {}

    private void getPrivate() {}

    static void getStatic() {}

    abstract void getAbstract();

    native void getNative();

    @Guarded
    void getGuarded() {}
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
    *            | getName(), getNickName(), setName()
    get*         | getName(), getNickName()
    *Name        | getName(), getNickName(), setName()
    g*Nick*e     | getNickName()
    getN*Name    | getNickName()
    getPrivate   | getPrivate()
    getStatic    | getStatic()
    getInherited | getInherited()
    """)
  void aWildcardCoversOwnVisibleInstanceBodiesAndANameReachesTheRest(
      String pattern, String methods) {
    assertThat(MethodSlot.spell(interceptorOf(Bean.class, pattern).touched())).isEqualTo(methods);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
    getAbstract | is abstract, so no call would reach a layer on it
    getNative   | is native, so it has no bytecode
    getGuarded  | is @Guarded, so it takes no layer
    getAb*      | that have no body: getAbstract()
    getNmae     | Did you mean getName()
    <init>      | write an @Init method
    """)
  void anInterceptorThatCouldNeverRunIsRefused(String pattern, String reason) {
    assertRefused(() -> interceptorOf(Bean.class, pattern), reason);
  }

  interface Finder {
    String find(String name);

    default String find() {
      return find("");
    }

    String findAll();

    static void findNone() {}
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
    findAll | findAll()
    find    | find(String), find()
    find*   | find(String), find(), findAll()
    """)
  void aNameOrAWildcardCoversAnInterfacesAbstractMethods(String pattern, String methods) {
    assertThat(MethodSlot.spell(interceptorOf(Finder.class, pattern).touched())).isEqualTo(methods);
  }

  abstract static class Waiting implements Proto {
    abstract void run();

    @Before("run")
    void check() {}
  }

  static class Implementing extends Waiting {
    @Override
    void run() {}
  }

  @Test
  void adviceOnAnAbstractMethodWaitsForItsImplementation() {
    assertThat(planOf(Waiting.class).layered()).isEmpty();
    assertThat(MethodSlot.spell(planOf(Implementing.class).layered())).isEqualTo("run()");
  }

  static class Misfit implements Proto {
    void publish(int id) {}

    @Before("publish")
    void check(String id) {}

    @Around("publish")
    void wrap() {}
  }

  static class BeforeWithResult extends Shop {
    @Before("name")
    int check() {
      return 0;
    }
  }

  static class MisplacedResult extends Shop {
    @Before("name")
    void check(@Result String name) {}
  }

  static class ResultOfVoid extends Shop {
    @After("run")
    void check(@Result Object result) {}
  }

  static class AroundWithoutResult extends Shop {
    @Around("name")
    void wrap(Invocation call) {}
  }

  abstract static class Bodiless extends Shop {
    @Before("name")
    abstract void check();
  }

  static class Nameless extends Shop {
    @Before({})
    void check() {}
  }

  static Stream<Arguments> faultyAdvice() {
    return Stream.of(
        refusal(
            Misfit.class,
            "2 problems",
            "check(String) fits none of void publish(int)",
            "does not take an Invocation"),
        refusal(BeforeWithResult.class, "@Before advice returns a value", "Make it void"),
        refusal(MisplacedResult.class, "@Result marks the first parameter of @After advice"),
        refusal(ResultOfVoid.class, "check(Object) fits none of void run()"),
        refusal(AroundWithoutResult.class, "wrap(Invocation) fits none of String name()"),
        refusal(Bodiless.class, "@Before advice has no body"),
        refusal(Nameless.class, "@Before names no method"));
  }

  @ParameterizedTest
  @MethodSource("faultyAdvice")
  void adviceOfTheWrongShapeIsRefused(Class<?> type, String[] parts) {
    assertUnweavable(type, parts);
  }
}

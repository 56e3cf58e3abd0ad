package com.acme.runtime;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class SendAndAsIT {
  static class Duck implements Proto {
    public String quack() {
      return "quack";
    }

    long walk(long steps) {
      return steps;
    }

    String list(String first, int... rest) {
      return first + Arrays.toString(rest);
    }

    String all(String[] parts) {
      return String.join("", parts);
    }

    void fail() throws IOException {
      throw new IOException("checked");
    }

    static String species() {
      return "duck";
    }
  }

  interface Swimmer {
    String swim(int metres);

    default String dive() {
      return swim(0) + " deep";
    }
  }

  static class Swimming extends Mixin<Duck> implements Swimmer {
    @Override
    public String swim(int metres) {
      return self.quack() + " " + metres;
    }
  }

  interface Bird {
    CharSequence quack();

    long walk(int steps);

    void fail();

    default String sing() {
      return quack() + "!";
    }
  }

  private final Duck duck = new Duck();

  @Test
  void sendCallsByNameAsJavaWould() {
    assertThat(Prototypes.<Long>send(duck, "walk", 3)).isEqualTo(3L);
    assertThat(Prototypes.<String>send(duck, "list", "a", 1, 2)).isEqualTo("a[1, 2]");
    assertThat(Prototypes.<String>send(duck, "all", (Object[]) new String[] {"a", "b"}))
        .isEqualTo("ab");
    assertThat(Prototypes.<String>send(Duck.class, "species")).isEqualTo("duck");
    assertThat(Prototypes.<String>send(Duck.class, "getSimpleName")).isEqualTo("Duck");
    assertThat(Prototypes.<Integer>send(List.of(1, 2), "size")).isEqualTo(2);
    assertThatThrownBy(() -> Prototypes.send(duck, "fail")).isExactlyInstanceOf(IOException.class);
  }

  @Test
  void sendSaysWhatTheObjectHasInstead() {
    assertRefused(
        () -> Prototypes.send(duck, "quak"), "no method named \"quak\"", "Did you mean quack()");
    assertRefused(
        () -> Prototypes.send(duck, "walk", "far"), "walk(String) fits none of walk(long)");
    assertRefused(() -> Prototypes.send(null, "walk"), "target is null");
  }

  @Test
  void sendDoesNotReachTheJdksPrivateMethods() {
    assertRefused(() -> Prototypes.send(new ArrayList<>(), "grow"), "no method named \"grow\"");
  }

  @Test
  void methodsAddedAtRunTimeAreReachedWhileTheirPatchIsOpen() {
    try (Patch patch = Prototypes.reopen(Duck.class, Swimming.class);
        Patch advice = Prototypes.mixin(duck, "swim", call -> "(" + call.proceed() + ")")) {
      assertThat(Prototypes.<String>send(duck, "swim", 5)).isEqualTo("(quack 5)");
      assertThat(Prototypes.<String>send(new Duck(), "dive")).isEqualTo("quack 0 deep");
      assertThat(Prototypes.<String>send(duck, "dive")).isEqualTo("(quack 0) deep");
    }
    assertRefused(() -> Prototypes.send(duck, "swim", 5), "no method named \"swim\"");
  }

  @Test
  void asReturnsTheObjectItselfWhereItCan() {
    assertThat(Prototypes.as(duck, Proto.class)).isSameAs(duck);
  }

  @Test
  void aViewFitsByNameAndParameters() {
    Bird bird = Prototypes.as(duck, Bird.class);
    assertThat(bird.sing()).isEqualTo("quack!");
    assertThat(bird.walk(2)).isEqualTo(2);
    assertThat(bird).hasToString(duck.toString());
    assertThatThrownBy(bird::fail).isExactlyInstanceOf(IOException.class);
  }

  @Test
  void aViewIsLive() {
    Patch patch = Prototypes.mixin(duck, Swimming.class);
    Swimmer swimmer = Prototypes.as(duck, Swimmer.class);
    try (Patch later = Prototypes.reopen(Duck.class, "quack", call -> "honk")) {
      assertThat(swimmer.swim(1)).isEqualTo("honk 1");
    }
    patch.close();
    assertRefused(() -> swimmer.swim(1), "no longer has swim(int)");
  }

  static class Shout {
    public String apply(String text) {
      return text + "!";
    }
  }

  @Test
  @SuppressWarnings("unchecked")
  void aViewMayBeAGenericInterfaceOfTheJdk() {
    Function<String, String> function = Prototypes.as(new Shout(), Function.class);
    assertThat(function.andThen(function).apply("a")).isEqualTo("a!!");
  }

  @Test
  void asListsAllThatIsMissing() {
    assertRefused(
        () -> Prototypes.as("text", Bird.class),
        "CharSequence quack()",
        "long walk(int)",
        "void fail()");
    assertRefused(() -> Prototypes.as(duck, String.class), "not an interface");
  }

  interface Counted extends Proto {
    default int next() {
      return _state(AtomicInteger.class).incrementAndGet();
    }
  }

  @Test
  void viewsOfAMarkerShareTheStateOfTheirTarget() {
    Prototypes.as(duck, Counted.class).next();
    assertThat(Prototypes.as(duck, Counted.class).next()).isEqualTo(2);
  }

  static class Joiner {
    String join(Object... parts) {
      return "objects";
    }

    String join(String... parts) {
      return "strings";
    }

    String sum(long... parts) {
      return "longs";
    }

    String sum(int... parts) {
      return "ints";
    }
  }

  @Test
  void sendChoosesTheMostSpecificVarargsOverloadAsJavaDoes() {
    Joiner joiner = new Joiner();
    assertThat(Prototypes.<String>send(joiner, "join", "a", "b")).isEqualTo(joiner.join("a", "b"));
    assertThat(Prototypes.<String>send(joiner, "join", "a", 1)).isEqualTo(joiner.join("a", 1));
    assertThat(Prototypes.<String>send(joiner, "sum", 1, 2)).isEqualTo(joiner.sum(1, 2));
    assertThat(Prototypes.<String>send(joiner, "sum", 1, 2L)).isEqualTo(joiner.sum(1, 2L));
  }
}

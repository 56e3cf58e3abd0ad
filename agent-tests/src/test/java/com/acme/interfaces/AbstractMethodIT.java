package com.acme.interfaces;

import static com.acme.support.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Trace;
import io.protoweave.After;
import io.protoweave.Guarded;
import io.protoweave.Interceptor;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Result;
import io.protoweave.With;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Layers on an interface's abstract method, and the classes that implement it. */
class AbstractMethodIT {
  interface Priced {
    int price(int count);
  }

  static class Plain implements Priced {
    @Override
    public int price(int count) {
      return 10 * count;
    }
  }

  static class Overriding extends Plain {
    @Override
    public int price(int count) {
      return super.price(count) + 5;
    }
  }

  static class Unrelated {
    public int price(int count) {
      return Math.abs(20 * count);
    }
  }

  static class Inheriting extends Unrelated implements Priced {
    int listPrice() {
      return super.price(1);
    }
  }

  interface Flat extends Priced {
    @Override
    default int price(int count) {
      return 30;
    }
  }

  static class Defaulting implements Flat {}

  record Fixed(int amount) implements Priced {
    @Override
    public synchronized int price(int count) {
      return amount;
    }
  }

  static class Marked extends Unrelated implements Priced, Proto {
    @Override
    public int price(int count) {
      return (int) _super(count) + 2;
    }

    @After("price")
    int round(@Result int price) {
      return price / 10 * 10;
    }
  }

  static class Bringing extends Mixin<Object> implements Priced {
    @Override
    public int price(int count) {
      return 70;
    }
  }

  @With(Bringing.class)
  static class Gaining {}

  static class Typed extends Mixin<Priced> {
    public int price(int count) {
      return _super.price(count) + 1;
    }
  }

  static class Brief extends Mixin<Priced> {
    public int price(int count) {
      return (int) _super(count) + 1;
    }
  }

  static class Advising extends Mixin<Priced> {
    @After("price")
    int add(@Result int price) {
      return price + 1;
    }
  }

  private static List<Integer> prices() {
    return Stream.of(
            new Plain(),
            new Overriding(),
            new Inheriting(),
            new Defaulting(),
            new Fixed(40),
            new Marked(),
            (Priced) new Gaining())
        .map(each -> each.price(1))
        .toList();
  }

  private static void assertAddsOne(Patch patch) {
    try (patch) {
      assertThat(prices()).containsExactly(11, 16, 21, 31, 41, 21, 71);
      assertThat(new Unrelated().price(1)).isEqualTo(20);
      assertThat(new Inheriting().listPrice()).isEqualTo(20);
    }
    assertThat(prices()).containsExactly(10, 15, 20, 30, 40, 20, 70);
  }

  @Test
  void eachKindOfLayerRunsOnceOnEachKindOfImplementation() {
    assertAddsOne(Prototypes.reopen(Priced.class, Typed.class));
    assertAddsOne(Prototypes.apply(Brief.class));
    assertAddsOne(Prototypes.reopen(Priced.class, Advising.class));
    assertAddsOne(Prototypes.reopen(Priced.class, "pr*", call -> (int) call.proceed() + 1));
  }

  interface Named {
    String name();
  }

  interface Labelled {
    String name();
  }

  static class Both implements Named, Labelled {
    @Override
    public String name() {
      return "body";
    }
  }

  static class Child extends Both {
    @Override
    public String name() {
      return "child " + super.name();
    }
  }

  static class OnNamed extends Mixin<Named> {
    int calls;

    public String name() {
      return "named" + ++calls + " " + _super.name();
    }
  }

  static class OnChild extends Mixin<Child> {
    public String name() {
      return "own " + _super.name();
    }
  }

  private static Interceptor saying(String word) {
    return call -> word + " " + call.proceed();
  }

  @Test
  void theyAreBetweenTheObjectsLayersAndTheClassesAndTheNewestIsOnTop() {
    Child child = new Child();
    try (Patch own = Prototypes.mixin(child, OnChild.class);
        Patch first = Prototypes.reopen(Labelled.class, "name", saying("first"));
        Patch second = Prototypes.reopen(Named.class, OnNamed.class);
        Patch third = Prototypes.reopen(Labelled.class, "name", saying("third"));
        Patch onClass = Prototypes.reopen(Child.class, "name", saying("class"));
        Patch onParent = Prototypes.reopen(Both.class, "name", saying("parent"))) {
      assertThat(child.name()).isEqualTo("own third named1 first class child parent body");
      first.close();
      assertThat(child.name()).isEqualTo("own third named2 class child parent body");
      assertThat(new Both().name()).isEqualTo("third named1 parent body");
      assertThat(Prototypes.<String>send(new Both(), "name")).isEqualTo("third named1 parent body");
    }
  }

  interface Store<T> {
    T put(T value);
  }

  static class Texts implements Store<String> {
    @Override
    public String put(String value) {
      return value.isEmpty() ? "" : put(value.substring(1));
    }
  }

  static class Keeper {
    public String put(String value) {
      return value;
    }
  }

  static class Bridging extends Keeper implements Store<String> {}

  @Test
  void aCallCountsOnceThroughABridgeAndARecursiveCallCountsAgain() throws Exception {
    List<Object> methods = new ArrayList<>();
    Interceptor noting =
        call -> {
          methods.add(call.method());
          Trace.add(call.args()[0]);
          return call.proceed();
        };
    try (Patch patch = Prototypes.reopen(Store.class, "put", noting)) {
      Store<String> texts = new Texts();
      Store<String> bridging = new Bridging();
      assertThat(Trace.of(() -> texts.put("ab"))).containsExactly("ab", "b", "");
      assertThat(Trace.of(() -> new Texts().put(""))).containsExactly("");
      assertThat(Trace.of(() -> bridging.put("c"))).containsExactly("c");
      assertThat(Trace.of(() -> new Bridging().put("d"))).containsExactly("d");
    }
    assertThat(methods).containsOnly(Store.class.getMethod("put", Object.class));
  }

  interface Sized {
    int size();
  }

  static class Bag implements Sized {
    @Override
    public int size() {
      return 1;
    }
  }

  @SuppressWarnings("serial")
  static class Listed extends ArrayList<String> implements Sized {}

  static class Sealed implements Sized, Proto {
    @Guarded
    @Override
    public int size() {
      return 2;
    }
  }

  @Test
  void anImplementationThatCanTakeNoLayerRefusesThePatchByName() {
    List<Sized> all = List.of(new Bag(), new Listed(), new Sealed());
    assertRefused(
        () -> Prototypes.reopen(Sized.class, "size", call -> 7),
        Listed.class.getName() + " implements",
        "the agent itself runs on java.util.ArrayList",
        Sealed.class.getName() + " implements",
        "@Guarded");
    assertThat(all).map(Sized::size).containsExactly(1, 0, 2);
    assertRefused(
        () -> Prototypes.reopen(Comparable.class, "compareTo", call -> 0),
        "implements java.lang.Comparable, but can take no layer");
  }

  interface Versioned {
    int version();
  }

  static class Left implements Versioned {
    @Override
    public int version() {
      return 0;
    }
  }

  static class Right implements Versioned {
    @Override
    public int version() {
      return 0;
    }
  }

  @Test
  void aThreadThatHasSeenTheChangeInOneClassSeesItInTheOther() throws Exception {
    Versioned left = new Left();
    Versioned right = new Right();
    for (int round = 0; round < 10; round++) {
      CompletableFuture<Integer> on = secondAfterFirstGives(1, left, right);
      Patch patch = Prototypes.reopen(Versioned.class, "version", call -> 1);
      assertThat(on.get(30, TimeUnit.SECONDS)).isOne();
      CompletableFuture<Integer> off = secondAfterFirstGives(0, right, left);
      patch.close();
      assertThat(off.get(30, TimeUnit.SECONDS)).isZero();
    }
  }

  private static CompletableFuture<Integer> secondAfterFirstGives(
      int version, Versioned first, Versioned second) {
    return CompletableFuture.supplyAsync(
        () -> {
          while (first.version() != version) {
            Thread.yield();
          }
          return second.version();
        });
  }
}

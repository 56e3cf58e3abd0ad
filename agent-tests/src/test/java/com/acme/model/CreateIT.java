package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static com.acme.support.Refusals.assertUnweavable;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import com.acme.support.Trace;
import io.protoweave.Attribute;
import io.protoweave.Attributes;
import io.protoweave.Combine;
import io.protoweave.Created;
import io.protoweave.Creation;
import io.protoweave.Init;
import io.protoweave.Instances;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Shadow;
import io.protoweave.Singleton;
import io.protoweave.With;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class CreateIT {
  static class Shop implements Proto {
    static int constructed;
    final String made;

    @Attribute(check = "valid")
    private int rate = 1;

    @Attribute(combine = Combine.CONCAT)
    private List<String> tags = new ArrayList<>(List.of("shop"));

    @Attribute(readOnly = true)
    private String owner;

    private Shop() {
      this("nothing");
    }

    Shop(String name) {
      made = "text " + name;
      constructed++;
    }

    Shop(long number) {
      made = "number " + number;
    }

    Shop(boolean fails) throws IOException {
      throw new IOException("closed");
    }

    static boolean valid(int rate) {
      return rate >= 0;
    }

    int price() {
      return 10 * rate;
    }
  }

  static class Kiosk extends Shop {}

  static class Sale extends Mixin<Shop> {
    @Shadow int rate;

    @Init
    void start() {
      Trace.add("rate " + rate);
    }

    public int price() {
      return _super.price() - 1;
    }
  }

  static class Typo extends Mixin<Shop> {
    public int prize() {
      return 0;
    }
  }

  @Test
  void argumentsChooseTheConstructorByClassOrByName() {
    assertThat(Instances.of(Shop.class).create().made).isEqualTo("text nothing");
    assertThat(Instances.of(Shop.class).create(3).made).isEqualTo("number 3");
    assertThat(((Shop) Instances.of(Shop.class.getName()).create("tea")).made)
        .isEqualTo("text tea");
    assertThat(Instances.of(StringBuilder.class).create("jdk")).hasToString("jdk");
    assertThatThrownBy(() -> Instances.of(Shop.class).create(true)).isInstanceOf(IOException.class);
    assertRefused(
        () -> Instances.of(Shop.class).create(1.5),
        "new Shop(Double) fits none of",
        "Shop(String)");
    assertRefused(() -> Instances.of(Runnable.class).create(), "Runnable has no constructor");
  }

  @Test
  void valuesAreSetBeforeTheMixinsGoOnThatObjectAlone() {
    Creation<Shop> plain = Instances.of(Shop.class).values(Map.of("rate", 3));
    Creation<Shop> onSale = plain.mixin(Sale.class);
    assertThat(Trace.of(() -> assertThat(onSale.create("tea").price()).isEqualTo(29)))
        .containsExactly("rate 3");
    assertThat(plain.create().price()).isEqualTo(30);
  }

  @Test
  void anUnknownKeyIsIgnoredUnlessStrictAndAWrongTypeIsAlwaysAnError() {
    Creation<Shop> misspelt = Instances.of(Shop.class).values(Map.of("rat", 3));
    assertThat(misspelt.create().rate).isEqualTo(1);
    int before = Shop.constructed;
    assertRefused(() -> misspelt.strict().create(), "no attribute \"rat\"", "Did you mean rate?");
    assertRefused(
        () -> Instances.of(Shop.class).values(Map.of("rate", "3")).create(), "Shop.rate takes int");
    assertRefused(
        () -> Instances.of(Shop.class).mixin(Typo.class).create(), "prize() overrides nothing");
    assertThat(Shop.constructed).isEqualTo(before);
    assertRefused(
        () -> Instances.of(Shop.class).values(Map.of("rate", -1)).create(), "Shop.rate is refused");
    assertRefused(
        () -> Instances.of(Object.class).values(Map.of("rate", 1)).create(), "has no attributes");
  }

  @Test
  void aLayerChangesTheArgumentsOrReturnsAnotherObject() {
    Shop cached = new Shop("cached");
    Creation<Shop> shops = Instances.of(Shop.class).values(Map.of("rate", 2));
    try (Patch upper =
            Instances.intercept(Shop.class, call -> call.proceed(call.args()[0] + " second"));
        Patch newer =
            Instances.intercept(
                Shop.class,
                call ->
                    call.args().length == 0 ? cached : call.proceed(call.args()[0] + " first"))) {
      assertThat(shops.create("tea").made).isEqualTo("text tea first second");
      assertThat(shops.create("tea").rate).isEqualTo(2);
      assertThat(shops.create()).isSameAs(cached);
      assertThat(cached.rate).isEqualTo(1);
      assertRefused(() -> Instances.of(Kiosk.class).create(), "creation of", "Return a Kiosk");
    }
    assertThat(shops.create("tea").made).isEqualTo("text tea");
  }

  @Test
  void stateIsDetachedAndRebuildsTheObject() {
    Shop shop =
        Instances.of(Shop.class)
            .values(Map.of("rate", 4, "tags", List.of("tea"), "owner", "me"))
            .create();
    Map<String, Object> state = Attributes.state(shop);
    shop.tags.add("later");
    assertThat(state).isEqualTo(Map.of("rate", 4, "tags", List.of("shop", "tea"), "owner", "me"));
    Creation<Shop> again = Instances.of(Shop.class).state(state);
    again.create().tags.add("changed");
    assertThat(Attributes.state(again.create())).isEqualTo(state);
  }

  interface Announced extends Proto {
    @Created
    default void announce() {
      Trace.add("marker");
    }
  }

  static class Counting extends Mixin<Server> {
    @Shadow int port;

    @Created
    private void count() {
      Trace.add("mixin " + port);
    }
  }

  static class Recounting extends Counting {
    @Created
    public void again() {
      Trace.add("again");
    }
  }

  @With(Counting.class)
  static class Server implements Announced {
    @Attribute private int port = 80;

    @Init
    void init() {
      Trace.add("init " + port);
    }

    @Created
    void start() {
      Trace.add("server " + port);
      if (port < 0) {
        throw new IllegalStateException("no port");
      }
    }
  }

  static class Gateway extends Server {
    @Created
    @Override
    void start() {
      Trace.add("gateway");
    }
  }

  static class Impatient implements Proto {
    @Created
    void start(int port) {}
  }

  @Test
  void createdMethodsRunLastAndSeeTheValues() {
    Creation<Gateway> gateways = Instances.of(Gateway.class).values(Map.of("port", 8));
    assertThat(Trace.of(gateways::create))
        .containsExactly("init 80", "marker", "mixin 8", "server 8", "gateway");
    assertThat(Trace.of(gateways.mixin(Recounting.class)::create))
        .endsWith("gateway", "mixin 8", "again");
    try (Patch patch = Prototypes.reopen(Server.class, Recounting.class)) {
      assertThat(Trace.of(gateways::create)).endsWith("server 8", "mixin 8", "again", "gateway");
    }
    assertThat(Trace.of(Instances.of(Server.class).state(Map.of("port", 9))::create))
        .containsExactly("init 80", "marker", "mixin 9", "server 9");
    assertThat(Trace.of(Gateway::new)).containsExactly("init 80");
    assertThatThrownBy(gateways.values(Map.of("port", -1))::create).hasMessage("no port");
    assertUnweavable(Impatient::new, "@Created", "no parameters", "start(int)");
  }

  static class Registry implements Singleton {
    static final AtomicInteger MADE = new AtomicInteger();

    Registry() {
      if (getClass() == Registry.class) {
        MADE.incrementAndGet();
      }
      Thread.yield();
    }

    String name() {
      return "registry";
    }
  }

  static class Flaky extends Registry {
    static boolean fails = true;

    private Flaky() {
      if (fails) {
        throw new IllegalStateException();
      }
    }
  }

  static class Eager implements Singleton {
    static final Eager ONE = new Eager();
  }

  static class Looping implements Singleton {
    Looping() {
      Instances.singleton(Looping.class);
    }
  }

  @Test
  void aSingletonIsMadeOnceUnderARaceAndCanBeReopened() throws Exception {
    assertThat(Set.copyOf(Threads.race(8, () -> Instances.singleton(Registry.class)))).hasSize(1);
    assertRefused(Registry::new, "Registry is a Singleton", "Instances.singleton(Registry.class)");
    assertRefused(() -> Instances.of(Registry.class).create(), "Registry is a Singleton");
    Registry one = Instances.singleton(Registry.class);
    assertRefused(() -> Instances.copy(one), "singleton");
    assertThat(Instances.deepCopy(List.of(one))).singleElement().isSameAs(one);
    assertThat(Registry.MADE).hasValue(1);
    try (Patch patch = Prototypes.reopen(Registry.class, "name", call -> "reopened")) {
      assertThat(one.name()).isEqualTo("reopened");
    }
  }

  @Test
  void aSubclassHasItsOwnAndAFailedConstructionDoesNotCount() {
    assertThatThrownBy(() -> Instances.singleton(Flaky.class))
        .isInstanceOf(IllegalStateException.class);
    Flaky.fails = false;
    assertThat(Instances.singleton(Flaky.class)).isExactlyInstanceOf(Flaky.class);
    assertThat(Instances.singleton(Eager.class)).isSameAs(Eager.ONE);
    assertRefused(() -> Instances.singleton(Looping.class), "asks for its own object");
  }
}

package com.acme.model;

import static com.acme.support.Refusals.assertRefused;
import static io.protoweave.Introspection.can;
import static io.protoweave.Introspection.does;
import static io.protoweave.Introspection.isa;
import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.Adds;
import io.protoweave.Attribute;
import io.protoweave.Description;
import io.protoweave.Introspection;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Patch;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.With;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class IntrospectionIT {
  interface Tagged extends Proto {}

  interface Priced {
    int price(int count);

    String currency();

    void close();
  }

  static class Inner extends Mixin<Object> implements Runnable {
    @Override
    public void run() {}
  }

  @With(Inner.class)
  static class Outer extends Mixin<Object> {}

  @With(Outer.class)
  static class Store implements Tagged, Cloneable {
    @Attribute private int stock;
  }

  static class Shop extends Store {
    public int price(int count) {
      return count;
    }
  }

  static class Euro extends Mixin<Shop> {
    public int price(int count) {
      return 2 * count;
    }

    @Adds
    public String currency() {
      return "EUR";
    }

    @Adds
    public void close() {}
  }

  private final Shop shop = new Shop();

  @Test
  void canTellsOfTheMethodsOfThisMoment() {
    assertThat(
            List.of(
                can(shop, "price"),
                can(shop, "run"),
                can(shop, "getStock"),
                can(Shop.class, "price")))
        .containsOnly(true);
    try (Patch patch = Prototypes.mixin(shop, Euro.class)) {
      assertThat(List.of(can(shop, "currency"), can(new Shop(), "currency")))
          .containsExactly(true, false);
    }
    assertThat(can(shop, "currency")).isFalse();
  }

  @Test
  void doesCountsAncestorsMixinsTheirMixinsAndTheObjectsLayers() {
    assertThat(
            List.of(
                Shop.class, Store.class, Tagged.class, Outer.class, Inner.class, Runnable.class))
        .allMatch(
            type ->
                does(shop, type)
                    && does(Shop.class, type.getName())
                    && does(shop, type.getSimpleName()));
    assertThat(does(shop, Euro.class)).isFalse();
    try (Patch patch = Prototypes.mixin(shop, Euro.class)) {
      assertThat(List.of(does(shop, Euro.class), does(Shop.class, Euro.class)))
          .containsExactly(true, false);
    }
    try (Patch patch = Prototypes.apply(Euro.class)) {
      assertThat(List.of(does(shop, "Euro"), does(Store.class, "Euro")))
          .containsExactly(true, false);
    }
  }

  @Test
  void isaCountsNoMixins() {
    assertThat(List.of(Shop.class, Store.class, Object.class, Cloneable.class))
        .allMatch(type -> isa(shop, type) && isa(shop, type.getName()));
    assertThat(List.of(Tagged.class, Outer.class, Runnable.class, String.class))
        .noneMatch(type -> isa(shop, type));
    assertThat(List.of(isa(Shop.class, "Store"), isa(Store.class, "Shop")))
        .containsExactly(true, false);
  }

  @Test
  void aMereNoNeverThrows() {
    Runnable lambda = () -> {};
    for (Object target :
        Arrays.asList(null, shop, "text", new int[0], int.class, lambda, Runnable.class)) {
      assertThat(
              List.of(
                  can(target, "absent"),
                  can(target, null),
                  does(target, "no.Such"),
                  isa(target, ""),
                  does(target, Euro.class),
                  Introspection.fulfils(target, Priced.class)))
          .as("%s", target)
          .containsOnly(false);
    }
  }

  @Test
  void aContractIsCheckedWithoutBeingDeclared() {
    assertRefused(
        () -> Introspection.require(Shop.class, Priced.class),
        "Shop does not fulfil",
        "String currency(), void close()");
    try (Patch patch = Prototypes.apply(Euro.class)) {
      Introspection.require(Shop.class, Priced.class);
      assertThat(Introspection.fulfils(shop, Priced.class)).isTrue();
    }
    assertRefused(() -> Introspection.fulfils(shop, String.class), "not an interface");
  }

  @Test
  void anInstanceNameIsUniqueAndStays() {
    assertThat(Introspection.nameOf(shop))
        .matches("Shop#\\d+")
        .isEqualTo(Introspection.nameOf(shop));
    assertThat(Introspection.nameOf(new ArrayList<>()))
        .isNotEqualTo(Introspection.nameOf(new ArrayList<>()));
  }

  @Test
  void aDescriptionHasAttributesAndEachStackWithWhoPutItsLayersThere() {
    try (Patch onClass = Prototypes.apply(Euro.class);
        Patch own = Prototypes.mixin(shop, "price", Invocation::proceed)) {
      Description description = Introspection.describe(shop);
      assertThat(description.name()).isEqualTo(Shop.class.getName());
      assertThat(description.parent()).contains(Store.class.getName());
      assertThat(description.attributes()).isEqualTo(Map.of("stock", "int"));
      assertThat(description.methods())
          .containsOnlyKeys(
              "price(int)", "currency()", "close()", "run()", "getStock()", "setStock(int)");
      List<Description.Step> price = description.methods().get("price(int)");
      assertThat(price)
          .extracting(Description.Step::kind)
          .containsExactly("around", "layer", "body");
      assertThat(price.get(0).by()).contains("object");
      assertThat(price.get(1).by()).contains("IntrospectionIT.java:");
      assertThat(price.get(1).code()).contains("Euro.price(int)");
      assertThat(description.methods().get("run()").get(0).on()).isEqualTo(Store.class.getName());
      assertThat(description).asString().contains("int stock", "by @With");
      assertThat(Introspection.describe(Shop.class).methods().get("price(int)")).hasSize(2);
    }
    assertThat(Introspection.describe(Store.class).annotations())
        .containsExactly(With.class.getName());
  }
}

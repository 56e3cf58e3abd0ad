package io.protoweave.internal.transform.plan;

import static org.assertj.core.api.Assertions.assertThat;

import io.protoweave.internal.transform.WeaverDriver;
import java.util.List;
import org.junit.jupiter.api.Test;

class MethodTableTest {
  static MethodTable tableOf(Class<?> type) {
    return WeaverDriver.planOf(type).table();
  }

  static class Box<T, U extends Number> {
    void put(T value, U[] amounts) {}

    <V extends T> void fill(V value) {}

    private void hidden() {}
  }

  static class Middle<X extends CharSequence> extends Box<X, Long> {}

  static class Texts extends Middle<String> {
    @Override
    void put(String value, Long[] amounts) {}

    void put(Integer value, Long[] amounts) {}
  }

  @Test
  void anOverrideOfAGenericMethodSharesItsSlotAndAnOverloadDoesNot() {
    List<MethodSlot> slots = tableOf(Texts.class).named("put");
    assertThat(slots)
        .extracting(slot -> slot.spell() + slot.declarations().size())
        .containsExactly("put(String, Long[])2", "put(Integer, Long[])1");
  }

  @Test
  void inheritedMethodsAreSeenWithTheirTypeArguments() {
    assertThat(MethodSlot.spell(tableOf(Middle.class).named("put")))
        .isEqualTo("put(CharSequence, Long[])");
    assertThat(MethodSlot.spell(tableOf(Texts.class).named("fill"))).isEqualTo("fill(String)");
  }

  @Test
  void anAncestorsPrivateMethodIsConcealed() {
    assertThat(tableOf(Texts.class).named("hidden")).isEmpty();
    assertThat(tableOf(Texts.class).namedOrConcealed("hidden")).hasSize(1);
  }

  interface General {
    default void run() {}
  }

  interface Specific extends General {
    @Override
    default void run() {}
  }

  interface Abstracted extends General {
    @Override
    void run();
  }

  static class Both implements General, Specific {}

  abstract static class Neither implements General, Abstracted {}

  @Test
  void theMostSpecificInterfaceDecides() {
    assertThat(tableOf(Both.class).named("run").get(0).top().owner()).endsWith("$Specific");
    assertThat(tableOf(Neither.class).named("run").get(0).implemented()).isFalse();
  }
}

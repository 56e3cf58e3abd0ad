package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.Attribute;
import io.protoweave.mixins.Event;
import io.protoweave.mixins.Events;
import io.protoweave.mixins.Model;
import io.protoweave.mixins.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CallbacksIT {
  private static final List<String> LOG = new ArrayList<>();

  static class Order implements Model {
    @Attribute private String item = "";
    String failing = "";

    private void step(String name) {
      LOG.add(name + " " + Table.of(Order.class).all().stream().map(order -> order.item).toList());
      if (name.equals(failing)) {
        throw new UnsupportedOperationException(name);
      }
    }

    @Override
    public void beforeSave() {
      item = item.strip();
      step("beforeSave");
    }

    @Override
    public void beforeCreate() {
      step("beforeCreate");
    }

    @Override
    public void beforeUpdate() {
      step("beforeUpdate");
    }

    @Override
    public void afterCreate() {
      step("afterCreate");
    }

    @Override
    public void afterUpdate() {
      step("afterUpdate");
    }

    @Override
    public void afterSave() {
      step("afterSave");
    }

    @Override
    public void beforeDestroy() {
      step("beforeDestroy");
    }

    @Override
    public void afterDestroy() {
      step("afterDestroy");
    }
  }

  private final Table<Order> orders = Table.of(Order.class);
  private final Order order = new Order();

  @BeforeEach
  void empty() {
    orders.all().forEach(Model::destroy);
    LOG.clear();
  }

  @Test
  void callbacksSurroundEachWrite() {
    order.update(Map.of("item", " tea "));
    order.update(Map.of("item", "milk"));
    order.destroy();
    order.destroy();
    assertThat(LOG)
        .containsExactly(
            "beforeSave []",
            "beforeCreate []",
            "afterCreate [tea]",
            "afterSave [tea]",
            "beforeSave [tea]",
            "beforeUpdate [tea]",
            "afterUpdate [milk]",
            "afterSave [milk]",
            "beforeDestroy [milk]",
            "afterDestroy []");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "beforeSave",
        "beforeCreate",
        "beforeUpdate",
        "afterCreate",
        "afterUpdate",
        "afterSave",
        "beforeDestroy",
        "afterDestroy"
      })
  void eachIsAlsoAnEventOfTheRecordAndThenOfItsClass(String name) {
    order.on(name, event -> LOG.add("record"));
    Events.of(Order.class).on(name, event -> LOG.add("class " + event.target().equals(order)));
    try {
      order.save();
      order.save();
      order.destroy();
    } finally {
      Events.of(Order.class).off(name);
    }
    assertThat(LOG)
        .map(line -> line.replace(" []", ""))
        .containsSequence(name, "record", "class true");
  }

  @ParameterizedTest
  @ValueSource(strings = {"beforeSave", "beforeCreate", "beforeUpdate", "beforeDestroy"})
  void aThrowOrAPreventionBeforeTheWriteLeavesTheTableAsItWas(String name) {
    Order stored = orders.create(Map.of("item", "tea"));
    Order changed = name.equals("beforeCreate") ? order : stored;
    Runnable change = name.equals("beforeDestroy") ? changed::destroy : changed::save;
    changed.item = "milk";
    changed.failing = name;
    LOG.clear();
    assertThatThrownBy(change::run).isInstanceOf(UnsupportedOperationException.class);
    changed.failing = "";
    changed.on(name, Event::preventDefault);
    assertThatIllegalStateException()
        .isThrownBy(change::run)
        .withMessageContainingAll(name, "prevented");
    assertThat(orders.all()).map(each -> each.item).containsExactly("tea");
    assertThat(LOG).noneMatch(line -> line.startsWith("after"));
    assertThat(order.exists()).isFalse();
  }

  @Test
  void aThrowAfterTheWriteLetsTheOtherCallbacksRun() {
    order.failing = "afterCreate";
    assertThatThrownBy(() -> order.update(Map.of("item", "tea"))).hasMessage("afterCreate");
    assertThat(LOG).endsWith("afterSave [tea]");
    assertThat(order.exists()).isTrue();
  }
}

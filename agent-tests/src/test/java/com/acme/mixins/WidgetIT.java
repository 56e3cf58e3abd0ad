package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.Prototypes;
import io.protoweave.mixins.Event;
import io.protoweave.mixins.Node;
import io.protoweave.mixins.Widget;
import java.util.ArrayList;
import java.util.List;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WidgetIT {
  static class Plain implements Widget {}

  static class Tab implements Widget {
    @Override
    public String defaultMarkup() {
      return "<li class='item'><b>Tab</b></li>";
    }

    @Override
    public String defaultCssClass() {
      return "tab wide";
    }
  }

  class Part implements Widget {
    Part(String name, Node parent) {
      setNodeName(name);
      setParent(parent);
    }

    @Override
    public void destroy() {
      log.add(nodeName().orElseThrow());
      _super();
    }
  }

  private final List<String> log = new ArrayList<>();
  private final Element host = new Element("ul");
  private final Tab tab = new Tab();

  @Test
  void markupAndCssClassComeFromTheClassOrTheObject() {
    assertThat(new Plain().element().outerHtml()).isEqualTo("<div></div>");
    assertThat(tab.element().className()).isEqualTo("item tab wide");
    assertThat(tab.element().text()).isEqualTo("Tab");
    Tab own = new Tab();
    own.setMarkup("\n<tr><td>Own</td></tr>\n");
    own.setCssClass("row");
    assertThat(own.element().is("tr.row:has(td)")).isTrue();
    assertThat(own.element().className()).isEqualTo("row");
    tab.activate();
    tab.setCssClass("narrow");
    assertThat(tab.element().className()).isEqualTo("item active narrow");
  }

  @Test
  void badOrLateMarkupIsRefused() {
    for (String markup : List.of("", "text", "<i></i><i></i>", "<i></i> tail")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> tab.setMarkup(markup))
          .withMessageContaining("one root");
    }
    assertThat(tab.element().tagName()).isEqualTo("li");
    assertThatIllegalStateException().isThrownBy(() -> tab.setMarkup("<i></i>"));
  }

  @Test
  void itRendersAtTheEndOrBeforeASibling() {
    Plain second = new Plain();
    Plain third = new Plain();
    tab.on("render", event -> log.add("in " + tab.element().parent().tagName()));
    second.render(host);
    third.render(host);
    tab.render(host, second.element());
    assertThat(host.children()).containsExactly(tab.element(), second.element(), third.element());
    tab.render(host, third.element());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> tab.render(host, new Element("p")))
        .withMessageContaining("not a child");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> tab.render(tab.element().child(0)))
        .withMessageContaining("own element");
    assertThat(host.children()).containsExactly(second.element(), tab.element(), third.element());
    assertThat(log).containsExactly("in ul", "in ul");
  }

  private String flags() {
    return (tab.isActive() ? "A" : "-")
        + (tab.isEnabled() ? "E" : "-")
        + tab.element().className().replace("item tab wide", "");
  }

  @ParameterizedTest
  @CsvSource({
    "activate, beforeActivate, isActive, -E, AE active",
    "deactivate, beforeDeactivate, activate, AE active, -E",
    "disable, beforeDisable, isActive, -E, -- disabled",
    "enable, beforeEnable, disable, -- disabled, -E"
  })
  void eachChangeCanBePreventedAndFallsBetweenItsEvents(
      String change, String before, String preparation, String from, String to) {
    Prototypes.send(tab, preparation);
    tab.on(change, event -> log.add("after " + flags()));
    tab.on(before, Event::preventDefault);
    assertThat(Prototypes.<Boolean>send(tab, change)).isFalse();
    assertThat(flags()).isEqualTo(from);
    tab.off(before);
    tab.on(before, event -> log.add("before " + flags()));
    assertThat(Prototypes.<Boolean>send(tab, change)).isTrue();
    assertThat(Prototypes.<Boolean>send(tab, change)).isFalse();
    assertThat(log).containsExactly("before " + from, "after " + to);
  }

  @Test
  void aParentCanPreventAChildsChange() {
    Plain parent = new Plain();
    parent.append(tab);
    parent.on("beforeActivate", Event::preventDefault);
    assertThat(tab.activate()).isFalse();
  }

  @Test
  void destroyRemovesTheElementThenTheChildrenInOrderThenLeavesTheParent() {
    Plain parent = new Plain();
    parent.append(tab);
    tab.render(host);
    Part first = new Part("first", tab);
    Part inner = new Part("inner", first);
    Part second = new Part("second", tab);
    second.render(host);
    first.on(
        "destroy",
        event -> log.add(host.childrenSize() + " left, parent " + tab.parent().isPresent()));
    parent.on("destroy", event -> log.add("heard"));
    tab.destroy();
    tab.destroy();
    assertThat(log).containsExactly("first", "1 left, parent true", "inner", "second", "heard");
    assertThat(host.children()).isEmpty();
    assertThat(parent.children()).isEmpty();
    assertThat(List.of(tab, first, inner, second))
        .allMatch(Widget::isDestroyed)
        .allMatch(each -> each.parent().isEmpty());
    assertThatIllegalStateException()
        .isThrownBy(() -> tab.render(host))
        .withMessageContaining("destroyed");
    assertThatIllegalStateException().isThrownBy(tab::activate);
  }

  @Test
  void aThrowingListenerDoesNotLeaveTheRestAlive() {
    new Part("first", tab).on("destroy", event -> Integer.parseInt("x"));
    Part second = new Part("second", tab);
    assertThatThrownBy(tab::destroy).isInstanceOf(NumberFormatException.class);
    assertThat(second.isDestroyed()).isTrue();
  }

  @Test
  void aHundredThousandLevelsAreDestroyed() {
    Widget deepest = tab;
    for (int level = 0; level < 100_000; level++) {
      Widget next = new Plain();
      deepest.append(next);
      deepest = next;
    }
    tab.destroy();
    assertThat(deepest.isDestroyed()).isTrue();
  }
}

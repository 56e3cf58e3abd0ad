package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.protoweave.mixins.StateMachine;
import io.protoweave.mixins.StateView;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StateMachineIT {
  static class Player implements StateMachine {}

  static class Wizard implements StateView {
    private final Element page =
        Jsoup.parse(
            """
            <h1 data-name=title>Title</h1>
            <div id=a data-view=a class="page current"><b data-name=total>1</b></div>
            <div id=b data-view=b><b data-name=total>2</b><p id=nested data-view=other class=current></div>
            """);

    @Override
    public Element view() {
      return page;
    }
  }

  private final List<String> log = new ArrayList<>();
  private final Map<String, Runnable> actions = new HashMap<>();
  private final Player player = withStates(new Player());

  private <S extends StateMachine> S withStates(S machine) {
    for (String name : List.of("a", "b", "c")) {
      Consumer<String> step =
          what -> {
            log.add(name + "." + what + " in " + machine.currentState().orElse("none"));
            actions.getOrDefault(name + "." + what, () -> {}).run();
          };
      machine.addState(
          name,
          new StateMachine.State() {
            @Override
            public void setup() {
              step.accept("setup");
            }

            @Override
            public void beforeEnter(List<Object> args) {
              step.accept("beforeEnter" + args);
            }

            @Override
            public void afterEnter() {
              step.accept("afterEnter");
            }

            @Override
            public void beforeExit() {
              step.accept("beforeExit");
            }

            @Override
            public void afterExit() {
              step.accept("afterExit");
            }
          });
    }
    machine.on("load", event -> log.add("load"));
    machine.on("change", event -> log.add(event.data().toString()));
    return machine;
  }

  @Test
  void loadFiresOnceAtTheStart() {
    player.transitionTo("a");
    player.start();
    assertThat(log)
        .containsExactly(
            "load",
            "a.setup in none",
            "a.beforeEnter[] in none",
            "a.afterEnter in a",
            "Change[from=null, to=a]");
    log.clear();
    withStates(new Player()).start();
    assertThat(log).containsExactly("load");
  }

  @Test
  void aTransitionRunsItsStepsInOrderAndSetupOnlyOnce() {
    player.transitionTo("a");
    log.clear();
    player.transitionTo("b", 7, null);
    assertThat(log)
        .containsExactly(
            "b.setup in a",
            "a.beforeExit in a",
            "b.beforeEnter[7, null] in a",
            "b.afterEnter in b",
            "a.afterExit in b",
            "Change[from=a, to=b]");
    log.clear();
    player.transitionTo("a");
    player.transitionTo("a");
    assertThat(log)
        .hasSize(10)
        .noneMatch(line -> line.contains("setup"))
        .endsWith("Change[from=a, to=a]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"b.setup", "a.beforeExit", "b.beforeEnter[]"})
  void aThrowBeforeTheSwitchLeavesTheOldStateCurrent(String step) {
    Wizard wizard = withStates(new Wizard());
    wizard.transitionTo("a");
    actions.put(step, () -> Integer.parseInt("x"));
    assertThatThrownBy(() -> wizard.transitionTo("b")).isInstanceOf(NumberFormatException.class);
    assertThat(wizard.currentState()).contains("a");
    assertThat(wizard.view().select(".current").eachAttr("id")).containsExactly("a", "nested");
    actions.clear();
    log.clear();
    wizard.transitionTo("b");
    assertThat(log.contains("b.setup in a")).isEqualTo(step.equals("b.setup"));
    assertThat(wizard.currentState()).contains("b");
  }

  @Test
  void aThrowAfterTheSwitchStillAnnouncesIt() {
    player.transitionTo("a");
    actions.put("b.afterEnter", () -> Integer.parseInt("x"));
    assertThatThrownBy(() -> player.transitionTo("b")).isInstanceOf(NumberFormatException.class);
    assertThat(log).endsWith("a.afterExit in b", "Change[from=a, to=b]");
  }

  @Test
  void anUnknownOrRepeatedNameIsRefused() {
    player.transitionTo("a");
    log.clear();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> player.transitionTo("z"))
        .withMessageContainingAll("\"z\"", "[a, b, c]");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> player.addState("a"))
        .withMessageContaining("already");
    assertThat(player.currentState()).contains("a");
    assertThat(log).isEmpty();
  }

  @Test
  void aTransitionFromInsideAnotherWaitsForIt() {
    player.transitionTo("a");
    actions.put("b.afterEnter", () -> player.transitionTo("c"));
    player.transitionTo("b");
    assertThat(log)
        .containsSubsequence(
            "a.afterExit in b", "Change[from=a, to=b]", "c.setup in b", "Change[from=b, to=c]");
  }

  @Test
  void theClassCurrentMovesToTheStatesElement() {
    Wizard wizard = withStates(new Wizard());
    wizard.transitionTo("b");
    assertThat(wizard.view().select(".current").eachAttr("id")).containsExactly("b", "nested");
    wizard.transitionTo("a");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> wizard.transitionTo("c"))
        .withMessageContaining("data-view=\"c\"");
    assertThat(wizard.view().select(".current").eachAttr("id")).containsExactly("a", "nested");
    assertThat(wizard.currentState()).contains("a");
  }

  @Test
  void aPartIsLookedForInTheStateThatIsBeingEntered() {
    Wizard wizard = withStates(new Wizard());
    List<String> seen = new ArrayList<>();
    for (String step :
        List.of("a.setup", "b.setup", "a.beforeExit", "b.beforeEnter[]", "b.afterEnter")) {
      actions.put(step, () -> seen.add(step + " " + wizard.part("total").text()));
    }
    wizard.transitionTo("a");
    wizard.transitionTo("b");
    assertThat(seen)
        .containsExactly(
            "a.setup 1", "b.setup 2", "a.beforeExit 1", "b.beforeEnter[] 2", "b.afterEnter 2");
  }

  @Test
  void aSetupMayBuildItsElementAndAFailedEntryLeavesPartsWithTheOldState() {
    Wizard wizard = withStates(new Wizard());
    wizard.transitionTo("a");
    actions.put(
        "c.setup", () -> wizard.part("title").after("<p data-view=c><b data-name=total>x</b></p>"));
    actions.put("c.beforeEnter[]", () -> Integer.parseInt(wizard.part("total").text()));
    assertThatThrownBy(() -> wizard.transitionTo("c")).isInstanceOf(NumberFormatException.class);
    assertThat(wizard.part("total").text()).isEqualTo("1");
  }

  @Test
  void namedElementsAreAtHand() {
    Wizard wizard = new Wizard();
    assertThat(wizard.part("title").text()).isEqualTo("Title");
    assertThat(wizard.part("b", "total").text()).isEqualTo("2");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> wizard.part("total"))
        .withMessageContaining("2 elements");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> wizard.part("TITLE"))
        .withMessageContaining("0 elements");
    withStates(wizard).transitionTo("b");
    assertThat(wizard.part("total").text()).isEqualTo("2");
  }
}

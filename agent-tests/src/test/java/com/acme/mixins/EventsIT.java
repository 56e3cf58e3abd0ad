package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Garbage;
import com.acme.support.Threads;
import io.protoweave.mixins.Event;
import io.protoweave.mixins.Events;
import io.protoweave.mixins.Node;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class EventsIT {
  static class Door implements Events, Cloneable {
    @Override
    public Door clone() throws CloneNotSupportedException {
      return (Door) super.clone();
    }
  }

  static class Gate extends Door {}

  static class Box implements Events, Node {}

  static class Silent implements Node {}

  private final List<String> heard = new ArrayList<>();
  private final Door door = new Door();

  private Consumer<Event> say(String word) {
    return event -> heard.add(word);
  }

  @Test
  void listenersRunInOrderAndTheSameOneCountsOnce() {
    Consumer<Event> first = say("first");
    door.on("open", first);
    door.on("open", say("second"));
    door.on("open", first);
    door.on("close", say("other type"));
    new Door().on("open", say("other door"));
    door.fire("open");
    assertThat(heard).containsExactly("first", "second");
  }

  @Test
  void theEventHasTypeTargetAndDataAndIsReturned() {
    List<Event> seen = new ArrayList<>();
    door.on("open", seen::add);
    Event event = door.fire("open", 90);
    assertThat(seen).containsExactly(event);
    assertThat(List.of(event.type(), event.target(), event.data()))
        .containsExactly("open", door, 90);
    assertThat(door.fire("unheard").data()).isNull();
  }

  @Test
  void oneListenerOrAllOfATypeCanBeRemoved() {
    Consumer<Event> first = say("first");
    door.on("open", first);
    door.on("open", say("second"));
    door.on("close", first);
    door.off("open", first);
    door.off("open", first);
    door.fire("open");
    door.off("open");
    door.fire("open");
    door.fire("close");
    assertThat(heard).containsExactly("second", "first");
  }

  @Test
  void changesDuringADispatchAffectOnlyLaterOnesAlsoInParents() {
    Box parent = new Box();
    Box child = new Box();
    parent.append(child);
    Consumer<Event> removed = say("removed");
    Consumer<Event> added = say("added");
    child.on(
        "x",
        event -> {
          child.off("x", removed);
          child.on("x", added);
          parent.off("x");
          parent.on("x", added);
        });
    child.on("x", removed);
    parent.on("x", say("parent"));
    child.fire("x");
    assertThat(heard).containsExactly("removed", "parent");
    child.fire("x");
    assertThat(heard).containsExactly("removed", "parent", "added", "added");
  }

  @Test
  void aClassHasListenersOfItsOwn() {
    Events.of(Door.class).on("recall", say("class"));
    door.on("recall", say("object"));
    door.fire("recall");
    Events.of(Gate.class).fire("recall");
    assertThat(Events.of(Door.class).fire("recall").target()).isEqualTo(Door.class);
    Events.of(Door.class).off("recall");
    assertThat(heard).containsExactly("object", "class");
  }

  @Test
  void anyObjectHasEventsByIdentityAndCanStillBeCollected() {
    List<String> list = new ArrayList<>();
    Events.of(list).on("x", say("mine"));
    Events.of(new ArrayList<String>()).fire("x");
    list.add("changes its hash code");
    assertThat(Events.of(list).fire("x").target()).isSameAs(list);
    assertThat(heard).containsExactly("mine");
    assertThat(Events.of(door)).isSameAs(door);
    assertThat(Garbage.isCollected(listenedTo())).isTrue();
  }

  private WeakReference<Object> listenedTo() {
    Object object = new Object();
    Events.of(object).on("x", say("never"));
    return new WeakReference<>(object);
  }

  @Test
  void itBubblesThroughEveryParent() {
    Box root = new Box();
    Silent middle = new Silent();
    Box leaf = new Box();
    root.append(middle);
    middle.append(leaf);
    List<Object> stops = new ArrayList<>();
    for (Object node : List.of(root, middle, leaf)) {
      Events.of(node)
          .on("x", event -> stops.addAll(List.of(event.currentTarget(), event.target())));
    }
    leaf.fire("x");
    assertThat(stops).containsExactly(leaf, leaf, middle, leaf, root, leaf);
  }

  private Event fireWith(Consumer<Event> first) {
    Box parent = new Box();
    Box child = new Box();
    parent.append(child);
    child.on("x", first);
    child.on("x", say("sibling"));
    parent.on("x", say("parent"));
    return child.fire("x");
  }

  @Test
  void stoppingPropagationLetsTheSameTargetFinish() {
    assertThat(fireWith(Event::stopPropagation).isDefaultPrevented()).isFalse();
    assertThat(heard).containsExactly("sibling");
  }

  @Test
  void stoppingAtOnceLetsNobodyElseHear() {
    fireWith(Event::stopImmediatePropagation);
    assertThat(heard).isEmpty();
  }

  @Test
  void preventingTheDefaultStopsNoListener() {
    assertThat(fireWith(Event::preventDefault).isDefaultPrevented()).isTrue();
    assertThat(heard).containsExactly("sibling", "parent");
  }

  @Test
  void aListenersExceptionEndsTheDispatch() {
    assertThatThrownBy(() -> fireWith(event -> Integer.parseInt("x")))
        .isInstanceOf(NumberFormatException.class);
    assertThat(heard).isEmpty();
  }

  @Test
  void aCloneStartsWithoutListeners() throws CloneNotSupportedException {
    door.on("open", say("original"));
    Door clone = door.clone();
    clone.on("open", say("clone"));
    clone.fire("open");
    door.fire("open");
    assertThat(heard).containsExactly("clone", "original");
  }

  @Test
  void threadsLoseNoListener() throws Exception {
    for (Object target : List.of(door, new Object())) {
      AtomicInteger calls = new AtomicInteger();
      Threads.race(
          4,
          () -> {
            for (int i = 0; i < 200; i++) {
              Consumer<Event> passing = event -> calls.addAndGet(event.data() == null ? 0 : 1000);
              Events.of(target).on("x", passing);
              Events.of(target).on("x", event -> calls.addAndGet(event.data() == null ? 0 : 1));
              Events.of(target).fire("x");
              Events.of(target).off("x", passing);
            }
            return null;
          });
      Events.of(target).fire("x", "count");
      assertThat(calls).hasValue(800);
    }
  }
}

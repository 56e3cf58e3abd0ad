package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.protoweave.Instances;
import io.protoweave.mixins.Event;
import io.protoweave.mixins.Events;
import io.protoweave.mixins.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NodeIT {
  static class Item implements Node, Events, Cloneable {
    Item(String name) {
      setNodeName(name);
    }

    /** All are equal, so that a tree that used equals would go wrong. */
    @Override
    public boolean equals(Object other) {
      return other instanceof Item;
    }

    @Override
    public int hashCode() {
      return 1;
    }

    @Override
    public Item clone() throws CloneNotSupportedException {
      return (Item) super.clone();
    }
  }

  private final Item root = new Item("root");
  private final Item a = new Item("a");
  private final Item b = new Item("b");
  private final Item c = new Item("c");

  private static String names(List<Node> nodes) {
    return nodes.stream()
        .map(node -> node.nodeName().orElseThrow())
        .collect(Collectors.joining(" "));
  }

  private static String name(Optional<Node> node) {
    return names(node.stream().toList());
  }

  @Test
  void childrenAreAppendedInsertedFoundAndRemoved() {
    root.append(a);
    c.setParent(root);
    root.insertBefore(b, c);
    assertThat(names(root.children())).isEqualTo("a b c");
    assertThat(root.child("b")).containsSame(b);
    assertThat(root.child("z")).isEmpty();
    assertThat(b.previousSibling()).containsSame(a);
    assertThat(b.nextSibling()).containsSame(c);
    root.remove(b);
    c.setParent(null);
    assertThat(names(root.children())).isEqualTo("a");
    assertThat(b.parent()).isEmpty();
  }

  @Test
  void appendingMovesAChildAndDescendantsAreDepthFirst() {
    List.of(a, b, c).forEach(root::append);
    a.append(c);
    assertThat(names(root.children())).isEqualTo("a b");
    assertThat(names(root.descendants())).isEqualTo("a c b");
    assertThat(names(a.descendants())).isEqualTo("c");
  }

  @Test
  void aCycleOrAStrangeReferenceIsRefusedAndChangesNothing() {
    root.append(a);
    a.append(b);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> b.append(root))
        .withMessageContainingAll("cycle", "\"root\"");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> a.append(a))
        .withMessageContaining("cycle");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> root.insertBefore(b, c))
        .withMessageContaining("\"c\" is not a child");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> root.remove(b))
        .withMessageContaining("not a child");
    assertThat(b.parent()).containsSame(a);
    assertThat(names(root.descendants())).isEqualTo("a b");
  }

  @Test
  void aHundredThousandLevelsWork() {
    Item deepest = root;
    for (int level = 0; level < 50_000; level++) {
      Item upper = new Item("upper");
      Item lower = new Item("lower");
      upper.append(lower);
      deepest.append(upper);
      deepest = lower;
    }
    Item leaf = deepest;
    assertThat(root.descendants().size()).isEqualTo(100_000);
    root.on("x", Event::preventDefault);
    assertThat(leaf.fire("x").isDefaultPrevented()).isTrue();
    assertThatIllegalArgumentException().isThrownBy(() -> leaf.append(root));
  }

  @Test
  void aCloneIsOutsideTheTree() throws CloneNotSupportedException {
    root.append(a);
    a.append(b);
    Item clone = a.clone();
    clone.append(c);
    assertThat(clone.parent()).isEmpty();
    assertThat(c.parent()).containsSame(clone);
    assertThat(names(clone.children())).isEqualTo("c");
    assertThat(names(root.descendants())).isEqualTo("a b");
  }

  @Test
  void aDeepCopyHasATreeOfItsOwn() {
    root.append(a);
    a.append(b);
    Item copy = Instances.deepCopy(a);
    copy.append(c);
    assertThat(names(copy.parent().orElseThrow().descendants())).isEqualTo("a b c");
    assertThat(copy.children().get(0).parent()).containsSame(copy);
    assertThat(names(root.descendants())).isEqualTo("a b");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void randomChangesMatchListsOfChildren(long seed) {
    Random random = new Random(seed);
    List<Item> nodes = IntStream.range(0, 9).mapToObj(i -> new Item("" + i)).toList();
    List<List<Integer>> model = Stream.<List<Integer>>generate(ArrayList::new).limit(9).toList();
    for (int step = 0; step < 600; step++) {
      int parent = random.nextInt(9);
      Integer child = random.nextInt(9);
      Integer reference = random.nextInt(9);
      List<Integer> children = model.get(parent);
      boolean cycle = child == parent || beneath(model, child).contains(parent);
      int kind = random.nextInt(3);
      Runnable change =
          List.<Runnable>of(
                  () -> nodes.get(parent).append(nodes.get(child)),
                  () -> nodes.get(parent).insertBefore(nodes.get(child), nodes.get(reference)),
                  () -> nodes.get(parent).remove(nodes.get(child)))
              .get(kind);
      if (!List.of(!cycle, !cycle && children.contains(reference), children.contains(child))
          .get(kind)) {
        assertThatIllegalArgumentException().isThrownBy(change::run);
      } else {
        change.run();
        if (kind != 1 || !child.equals(reference)) {
          model.forEach(list -> list.remove(child));
          if (kind != 2) {
            children.add(kind == 0 ? children.size() : children.indexOf(reference), child);
          }
        }
      }
      assertMatches(nodes, model);
    }
  }

  private static List<Integer> beneath(List<List<Integer>> model, int node) {
    return model.get(node).stream()
        .flatMap(child -> Stream.concat(Stream.of(child), beneath(model, child).stream()))
        .toList();
  }

  private static String text(List<Integer> numbers) {
    return numbers.stream().map(String::valueOf).collect(Collectors.joining(" "));
  }

  private static void assertMatches(List<Item> nodes, List<List<Integer>> model) {
    for (int i = 0; i < nodes.size(); i++) {
      int own = i;
      Item node = nodes.get(i);
      List<Integer> row =
          model.stream().filter(list -> list.contains(own)).findAny().orElse(List.of(own));
      int at = row.indexOf(own);
      assertThat(names(node.children())).isEqualTo(text(model.get(i)));
      assertThat(names(node.descendants())).isEqualTo(text(beneath(model, i)));
      assertThat(name(node.parent())).isEqualTo(model.contains(row) ? "" + model.indexOf(row) : "");
      assertThat(name(node.previousSibling())).isEqualTo(at == 0 ? "" : "" + row.get(at - 1));
      assertThat(name(node.nextSibling()))
          .isEqualTo(at + 1 == row.size() ? "" : "" + row.get(at + 1));
    }
  }
}

package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A node's place in its tree. Children are a linked list, and no walk recurses. */
final class NodeLinks {
  /** The per-object state of a {@link Node}. */
  static final class NodeState {
    @Nullable String name;
    private @Nullable NodeLinks links;
  }

  private final Node node;
  private @Nullable NodeLinks parent;
  private @Nullable NodeLinks previous;
  private @Nullable NodeLinks next;
  private @Nullable NodeLinks first;
  private @Nullable NodeLinks last;

  private NodeLinks(Node node) {
    this.node = node;
  }

  /**
   * Returns a node's links, creating them if needed. A shallow copy starts with the original's
   * links and would corrupt that tree, so it gets new ones. A deep copy has its own tree, and a
   * proxy shares its target's state, so both keep theirs.
   */
  @SuppressWarnings("ReferenceEquality")
  static NodeLinks of(Node node) {
    NodeState state = node._state(NodeState.class);
    if (state.links == null
        || (state.links.node != node && state.links.node._state(NodeState.class) != state)) {
      state.links = new NodeLinks(node);
    }
    return state.links;
  }

  Optional<Node> parent() {
    return nodeOf(parent);
  }

  Optional<Node> previous() {
    return nodeOf(previous);
  }

  Optional<Node> next() {
    return nodeOf(next);
  }

  private static Optional<Node> nodeOf(@Nullable NodeLinks links) {
    return Optional.ofNullable(links == null ? null : links.node);
  }

  List<Node> children() {
    List<Node> children = new ArrayList<>();
    for (NodeLinks child = first; child != null; child = child.next) {
      children.add(child.node);
    }
    return Collections.unmodifiableList(children);
  }

  List<Node> descendants() {
    List<Node> descendants = new ArrayList<>();
    for (NodeLinks each = first; each != null; each = following(each)) {
      descendants.add(each.node);
    }
    return Collections.unmodifiableList(descendants);
  }

  /** Takes one step of a depth-first walk of this subtree. */
  private @Nullable NodeLinks following(NodeLinks current) {
    if (current.first != null) {
      return current.first;
    }
    for (NodeLinks up = current; up != this; up = requireNonNull(up.parent)) {
      if (up.next != null) {
        return up.next;
      }
    }
    return null;
  }

  /**
   * Whether {@code other} is in this subtree. It climbs from {@code other} while walking the
   * subtree in step, and stops when either ends: a subtree that contains a node has at least as
   * many nodes as the path up from it. Building a deep tree is therefore O(n), whether top-down or
   * bottom-up.
   */
  private boolean contains(NodeLinks other) {
    NodeLinks up = other;
    for (NodeLinks down = this; down != null && up != null; down = following(down)) {
      if (up == this) {
        return true;
      }
      up = up.parent;
    }
    return false;
  }

  void insert(NodeLinks child, @Nullable NodeLinks reference) {
    if (reference != null) {
      requireChild(reference, "The reference node");
    }
    if (child.contains(this)) {
      throw new IllegalArgumentException(
          "Putting " + child + " under " + this + " would make a cycle: it is or holds that node.");
    }
    if (child == reference) {
      return;
    }
    if (child.parent != null) {
      child.parent.remove(child);
    }
    child.parent = this;
    join(reference == null ? last : reference.previous, child);
    join(child, reference);
  }

  void remove(NodeLinks child) {
    requireChild(child, "The node");
    join(child.previous, child.next);
    child.parent = null;
    child.previous = null;
    child.next = null;
  }

  private void join(@Nullable NodeLinks left, @Nullable NodeLinks right) {
    if (left == null) {
      first = right;
    } else {
      left.next = right;
    }
    if (right == null) {
      last = left;
    } else {
      right.previous = left;
    }
  }

  private void requireChild(NodeLinks child, String role) {
    if (child.parent != this) {
      throw new IllegalArgumentException(role + " " + child + " is not a child of " + this + ".");
    }
  }

  @Override
  public String toString() {
    return node.getClass().getSimpleName()
        + node.nodeName().map(name -> " \"" + name + "\"").orElse("");
  }
}

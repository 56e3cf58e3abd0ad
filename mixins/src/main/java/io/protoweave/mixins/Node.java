package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import io.protoweave.Proto;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Makes an object part of a tree, of any depth. Nodes are told apart by identity. A refused change
 * is an {@link IllegalArgumentException}, and changes nothing. A tree is not safe under threads. A
 * clone is outside the tree, and has no children; {@link io.protoweave.Instances#deepCopy} copies
 * the whole tree.
 *
 * <pre>{@code
 * class Folder implements Node {}
 *
 * Folder home = new Folder();
 * Folder music = new Folder();
 * music.setNodeName("music");
 * home.append(music);
 * home.child("music");
 * }</pre>
 */
public interface Node extends Proto {
  /** Makes a node the last child, and takes it from its old parent. A cycle is refused. */
  default void append(Node child) {
    NodeLinks.of(this).insert(NodeLinks.of(requireNonNull(child, "child")), null);
  }

  /** As {@link #append}, but just before {@code reference}, which must be a child. */
  default void insertBefore(Node child, Node reference) {
    NodeLinks.of(this)
        .insert(
            NodeLinks.of(requireNonNull(child, "child")),
            NodeLinks.of(requireNonNull(reference, "reference")));
  }

  /** Removes a child, which keeps its own children. A node that is not a child is refused. */
  default void remove(Node child) {
    NodeLinks.of(this).remove(NodeLinks.of(requireNonNull(child, "child")));
  }

  /** Appends this node to a parent; with null, takes it from the one that it has. */
  default void setParent(@Nullable Node parent) {
    if (parent != null) {
      parent.append(this);
    } else {
      parent().ifPresent(old -> old.remove(this));
    }
  }

  /** Returns its parent; a root has none. */
  default Optional<Node> parent() {
    return NodeLinks.of(this).parent();
  }

  /** Returns the child of its parent that comes just before it. */
  default Optional<Node> previousSibling() {
    return NodeLinks.of(this).previous();
  }

  /** Returns the child of its parent that comes just after it. */
  default Optional<Node> nextSibling() {
    return NodeLinks.of(this).next();
  }

  /** Returns its children as they are now, in an unmodifiable list. */
  default List<Node> children() {
    return NodeLinks.of(this).children();
  }

  /** Returns the first child whose {@link #nodeName} is this. */
  default Optional<Node> child(String name) {
    Optional<String> wanted = Optional.of(name);
    return children().stream().filter(child -> child.nodeName().equals(wanted)).findFirst();
  }

  /** Returns a snapshot of its descendants, depth first, each node before its children. */
  default List<Node> descendants() {
    return NodeLinks.of(this).descendants();
  }

  /** Returns the name by which {@link #child} finds it. A class may override this. */
  default Optional<String> nodeName() {
    return Optional.ofNullable(_state(NodeLinks.NodeState.class).name);
  }

  /** Gives it a name, or takes that away. Names need not be unique. */
  default void setNodeName(@Nullable String name) {
    _state(NodeLinks.NodeState.class).name = name;
  }
}

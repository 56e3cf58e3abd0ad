package io.protoweave.agent.internal.live;

import io.protoweave.agent.internal.wire.Protocol.MethodStack;
import io.protoweave.agent.internal.wire.Protocol.StackEntry;
import io.protoweave.internal.edit.live.EditPatch;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.patch.StackDescription;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Adds to {@code inspect} what patches of edited classes have changed. */
final class EditedMembers {
  private EditedMembers() {}

  /**
   * Describes a step. A body that a patch has replaced is given with its new line and the patch.
   */
  static StackEntry entry(Class<?> type, MethodInfo declaration, StackDescription.Entry step) {
    Class<?> owner =
        step.kind().equals("body")
            ? MemberHandles.supertype(type, step.on().replace('.', '/'))
            : null;
    Map.Entry<String, ClassEdit> edit = owner == null ? null : EditPatch.editOf(owner).orElse(null);
    if (edit == null) {
      return new StackEntry(step.kind(), step.code(), step.on(), step.by());
    }
    MethodInfo wanted = edit.getValue().versions().wanted().method(declaration.key());
    String by =
        edit.getValue().changed().contains(declaration.key())
            ? "patch " + edit.getKey()
            : step.by();
    return new StackEntry(
        step.kind(), wanted != null ? wanted.place() : step.code() + ", removed", step.on(), by);
  }

  /** Returns the added methods, except the overrides, which are {@code listed} as layers. */
  static List<MethodStack> addedMethods(
      Class<?> type, Declarations declarations, List<MethodStack> listed) {
    return EditPatch.editOf(type).stream()
        .flatMap(
            edit ->
                edit.getValue().versions().wanted().methods().stream()
                    .filter(
                        method ->
                            method.isWritten()
                                && edit.getValue().versions().adds(method)
                                && listed.stream()
                                    .noneMatch(other -> other.method().equals(method.spell())))
                    .map(
                        method ->
                            new MethodStack(
                                method.spell(),
                                List.of(
                                    new StackEntry(
                                        "added",
                                        method.place(),
                                        type.getName(),
                                        "patch " + edit.getKey())),
                                declarations.modifiersOf(method),
                                Optional.of(Declarations.resultOf(method)),
                                Optional.of(declarations.of(method)))))
        .toList();
  }

  /** Returns a class's fields as it now behaves. */
  static List<FieldInfo> fields(Class<?> type) {
    return EditPatch.editOf(type)
        .map(edit -> edit.getValue().versions().wanted())
        .orElseGet(() -> ClassStacks.of(type).plan().info())
        .fields();
  }
}

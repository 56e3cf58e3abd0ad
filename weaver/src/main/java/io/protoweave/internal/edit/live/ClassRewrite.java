package io.protoweave.internal.edit.live;

import static org.objectweb.asm.Opcodes.GETSTATIC;

import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.emit.ClassFitting;
import io.protoweave.internal.edit.emit.Companion;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.MethodNode;

/**
 * What the patches that are on do to one class file. Those of its own loader may edit it, and it
 * may use the classes that any loader above it has edited.
 */
final class ClassRewrite {
  private final ClassPool pool;
  private final String name;
  private final boolean isNew;

  /** The state of the class's own loader, if it edits the class or has done so. */
  private @Nullable EditState own;

  /** The states whose edited classes it uses. */
  private final List<EditState> used = new ArrayList<>();

  ClassRewrite(ClassPool pool, String name, ClassReader reader, boolean isNew) {
    this.pool = pool;
    this.name = name;
    this.isNew = isNew;
    for (ClassLoader loader = pool.loader(); loader != null; loader = loader.getParent()) {
      LoaderEdits edits = LoaderEdits.ifAny(loader);
      if (edits != null) {
        consider(edits.state(), edits.pool == pool, reader);
      }
    }
  }

  private void consider(EditState state, boolean isOwn, ClassReader reader) {
    if (isOwn
        && (state.edits().containsKey(name)
            || state.remnants().containsKey(name)
            || state.gated().containsKey(name))) {
      own = state;
    }
    Set<String> names = state.concernedNames();
    // A class that a build has written beside a loaded one is not among its nestmates.
    boolean isStranger =
        isOwn
            && state.edits().containsKey(Nodes.familyOf(name))
            && !state.view().areNestmates(name, Nodes.familyOf(name));
    if (!state.plans().isEmpty() || !names.isEmpty()) {
      boolean isEditedHere = isOwn && state.edits().containsKey(name);
      if (isStranger
          || (isEditedHere && state.plans().size() > 1)
          || ConstantPool.members(reader, names::contains).stream()
              .anyMatch(member -> state.concerns(member, name, pool))) {
        used.add(state);
      }
    }
  }

  boolean isNeeded() {
    return own != null || !used.isEmpty();
  }

  byte[] apply(byte[] bytes) {
    ClassFitting fitting = new ClassFitting(bytes, new Members(pool::find));
    ClassEdit edit = own == null ? null : own.edits().get(name);
    if (edit != null) {
      // What another agent has put into a method that the patch leaves alone stays there.
      Set<String> spared = fitting.differingFrom(edit.baseCode());
      spared.removeAll(edit.changed());
      fitting.overlay(edit.overlay(), spared);
    }
    for (EditState state : used) {
      Companion.Written companion = fitting.relink(state.view().seenFrom(pool));
      if (companion != null) {
        LoaderEdits.of(pool.loader()).added.offer(companion);
      }
    }
    if (own != null) {
      fitting.keep(own.remnants().getOrDefault(name, Map.of()).values());
    }
    return fitting.write(method -> !isNew && isGated(method));
  }

  private boolean isGated(MethodNode method) {
    if (own != null && own.gated().getOrDefault(name, Set.of()).contains(Nodes.key(method))) {
      return true;
    }
    return Stream.concat(used.stream(), Stream.ofNullable(own))
        .anyMatch(
            state ->
                !state.gatedStatics().isEmpty()
                    && Nodes.code(method).stream()
                        .anyMatch(
                            instruction ->
                                instruction.getOpcode() == GETSTATIC
                                    && state.isGated(Bytecode.ref(instruction), pool)));
  }
}

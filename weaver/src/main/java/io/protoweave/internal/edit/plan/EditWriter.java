package io.protoweave.internal.edit.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.internal.edit.diff.ClassDiff;
import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.FieldInitialisers;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.Statement;
import io.protoweave.internal.edit.diff.StaticDiff;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.edit.emit.ClassFitting;
import io.protoweave.internal.edit.emit.Companion;
import io.protoweave.internal.edit.emit.ErrorCounting;
import io.protoweave.internal.edit.emit.Forwarders;
import io.protoweave.internal.edit.emit.Frames;
import io.protoweave.internal.edit.emit.Monitors;
import io.protoweave.internal.edit.emit.Relinker;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Writes the code of one {@link ClassEdit}. */
final class EditWriter {
  private final VersionView view;
  private final ClassDiff diff;
  private final boolean counts;
  private final ClassNode after;
  private final Companion companion;
  private final Relinker relinker;
  private final ClassNode overlay;
  private final Set<String> changed = new HashSet<>();
  private final Map<String, ClassNode> remnants = new TreeMap<>();
  private final Set<String> overrides = new TreeSet<>();
  private final Set<String> initialisedFields = new TreeSet<>();

  EditWriter(VersionView view, ClassDiff diff, boolean counts) {
    this.counts = counts;
    this.view = view;
    this.diff = diff;
    after = diff.after();
    companion = new Companion(after);
    relinker = new Relinker(view, after.name, companion, true);
    overlay = emptyClass();
  }

  /**
   * Writes an added class so that it runs beside the loaded ones, and adds it and its companion to
   * {@code definitions}.
   */
  static void writeAdded(VersionView view, ClassNode added, Map<String, byte[]> definitions) {
    ClassNode node = Nodes.read(Nodes.write(added));
    MethodInfo enclosing =
        node.outerMethod == null
            ? null
            : view.wanted()
                .method(new MemberRef(node.outerClass, node.outerMethod, node.outerMethodDesc));
    if (enclosing != null && view.isAdded(enclosing)) {
      // Reflection would throw an InternalError for a method that it cannot find.
      node.outerMethod = null;
      node.outerMethodDesc = null;
    }
    // The JVM does not know of the added methods with which the class's supertypes implement
    // abstract ones.
    List<ClassInfo> supertypes =
        Nodes.is(node.access, ACC_INTERFACE) ? List.of() : view.wanted().ancestry(node.name);
    for (MethodInfo method :
        supertypes.stream().flatMap(type -> type.methods().stream()).toList()) {
      MethodInfo real =
          view.isAdded(method) && !method.is(ACC_STATIC | ACC_PRIVATE | ACC_ABSTRACT)
              ? view.loaded().method(new MemberRef(node.name, method.name(), method.descriptor()))
              : null;
      if (real != null && real.is(ACC_ABSTRACT) && Nodes.method(node, method.key()) == null) {
        node.methods.add(
            Forwarders.toSuper(
                view.wanted(),
                node,
                ACC_PUBLIC | ACC_SYNTHETIC | ACC_BRIDGE,
                requireNonNull(view.wanted().select(supertypes, method))));
      }
    }
    ClassFitting fitting = new ClassFitting(Nodes.write(node), view.loaded());
    Companion.Written companion = fitting.relink(view);
    if (companion != null) {
      definitions.put(companion.name(), companion.bytes());
    }
    definitions.put(node.name, fitting.write(any -> false));
  }

  /** Writes the edit, and adds its companion to {@code definitions}. */
  ClassEdit write(byte[] base, StaticDiff statics, Map<String, byte[]> definitions) {
    after.methods.forEach(this::place);
    diff.removedMethods().forEach(this::replaceRemoved);
    addFieldInitialisers();
    for (FieldNode field : after.fields) {
      FieldNode old = Nodes.counterpart(diff.before(), field);
      if (old != null && !Objects.equals(old.value, field.value)) {
        overlay.visitField(field.access, field.name, field.desc, null, field.value);
      }
    }
    for (InnerClassNode inner : diff.addedInnerClasses()) {
      remnants.computeIfAbsent(inner.name, any -> emptyClass()).innerClasses.add(inner);
    }
    Companion.Written written = companion.write();
    if (written != null) {
      definitions.put(written.name(), written.bytes());
    }
    Function<ClassNode, byte[]> finish =
        node -> Nodes.write(written == null ? node : companion.rename(node, written.name()));
    Map<String, byte[]> kept = new TreeMap<>();
    remnants.forEach((key, node) -> kept.put(key, finish.apply(node)));
    Map<String, String> baseCode = new HashMap<>();
    diff.before()
        .methods
        .forEach(method -> baseCode.put(Nodes.key(method), CodeText.hashOf(method)));
    return new ClassEdit(
        requireNonNull(view.versions().get(after.name)),
        base,
        Nodes.write(after),
        finish.apply(overlay),
        baseCode,
        changed,
        written == null ? null : written.name(),
        kept,
        overrides,
        initialisedFields,
        statics,
        Nodes.initialiser(diff.before()) == null && Nodes.initialiser(after) != null);
  }

  private ClassNode emptyClass() {
    ClassNode node = new ClassNode();
    node.visit(after.version, after.access, after.name, null, after.superName, null);
    node.visitSource(after.sourceFile, after.sourceDebug);
    return node;
  }

  /**
   * Unchanged methods are taken from the new version too, so that their lines fit the new source.
   */
  private void place(MethodNode method) {
    if (!Bytecode.hasBody(method)) {
      return;
    }
    MethodNode copy = Bytecode.copy(method);
    boolean isConstructor = method.name.equals(Nodes.CONSTRUCTOR);
    if (isConstructor) {
      keepRemovedFieldsUsable(copy);
    }
    if (counts
        && !method.name.equals(Nodes.INITIALISER)
        && (diff.addedMethods().contains(method) || diff.changedMethods().contains(method))) {
      ErrorCounting.add(after, copy);
    }
    if (!diff.addedMethods().contains(method)) {
      relinker.inPlace(copy);
      if (Nodes.is(
          method.access & ~requireNonNull(Nodes.counterpart(diff.before(), method)).access,
          ACC_SYNCHRONIZED)) {
        Monitors.wrap(after, copy);
      }
      overlay.methods.add(copy);
      if (diff.changedMethods().contains(method)) {
        changed.add(Nodes.key(method));
      }
    } else if (isConstructor) {
      relinker.inPlace(copy);
      remnants.computeIfAbsent(Nodes.key(method), any -> emptyClass()).methods.add(copy);
    } else {
      MethodInfo displaced = view.displacedBy(ClassParser.describe(after, method));
      // A loaded bridge leads to the method that the added bridge leads to.
      if (displaced != null
          && !displaced.is(ACC_BRIDGE)
          && !Forwarders.onlyCallsSuper(after, method)) {
        overrides.add(Nodes.key(method));
      }
      copy.name =
          method.name.equals(Nodes.INITIALISER) ? Companion.STATIC_INITIALISER : method.name;
      relinker.moveToCompanion(copy);
    }
  }

  private void replaceRemoved(MethodNode removed) {
    MethodNode replacement =
        removed.name.equals(Nodes.CONSTRUCTOR)
            ? null
            : Forwarders.forRemoved(view.wanted(), after, removed);
    if (removed.name.equals(Nodes.INITIALISER)) {
      replacement = new MethodNode(removed.access, removed.name, removed.desc, null, null);
      replacement.instructions.add(new InsnNode(RETURN));
    }
    if (replacement != null) {
      relinker.inPlace(replacement);
      overlay.methods.add(replacement);
      changed.add(Nodes.key(removed));
    }
  }

  /**
   * Lets a new constructor still give the removed fields their harmless initial values, which the
   * old code needs after a revert.
   */
  private void keepRemovedFieldsUsable(MethodNode constructor) {
    MethodInsnNode initialising = Nodes.initialisingCall(constructor);
    if (initialising == null
        || initialising.owner.equals(after.name)
        || diff.removedFields().isEmpty()) {
      return;
    }
    FieldInitialisers initialisers = new FieldInitialisers(diff.before(), any -> false);
    for (FieldNode field : diff.removedFields()) {
      Statement statement = initialisers.of(field);
      for (int i =
              statement == null || !FieldInitialisers.isHarmless(statement)
                  ? 0
                  : statement.code().size();
          i > 0;
          i--) {
        constructor.instructions.insert(
            initialising, requireNonNull(statement).code().get(i - 1).clone(Map.of()));
      }
    }
  }

  /**
   * Gives the companion a method for each added field, which returns its initial value for an older
   * object.
   */
  private void addFieldInitialisers() {
    FieldInitialisers initialisers =
        diff.addedFields().isEmpty()
            ? null
            : new FieldInitialisers(after, diff.addedFields()::contains);
    for (FieldNode field : diff.addedFields()) {
      Statement statement =
          Nodes.is(field.access, ACC_STATIC) ? null : requireNonNull(initialisers).of(field);
      if (statement != null) {
        MethodNode method =
            new MethodNode(
                ACC_PRIVATE,
                Companion.FIELD_INITIALISER + field.name,
                "()" + field.desc,
                null,
                null);
        statement.copyTo(method);
        List<AbstractInsnNode> code = Nodes.code(method);
        method.instructions.set(
            code.get(code.size() - 1), new InsnNode(Type.getType(field.desc).getOpcode(IRETURN)));
        relinker.moveToCompanion(Frames.compute(view.wanted(), after, method));
        initialisedFields.add(field.name);
      }
    }
  }
}

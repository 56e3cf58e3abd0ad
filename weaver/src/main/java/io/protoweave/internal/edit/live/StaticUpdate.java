package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.StaticInitialisers;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.edit.emit.Companion;
import io.protoweave.internal.edit.emit.InitialiserCode;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.edit.plan.DeclaredState;
import io.protoweave.internal.edit.plan.EditBundle;
import io.protoweave.internal.edit.plan.EditReport;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** What a switch does to the static fields of one class. */
final class StaticUpdate {
  final EditedClass owner;

  private final @Nullable ClassEdit from;
  private final @Nullable ClassEdit to;
  private final EditBundle.Choices choices;
  private final ClassNode before;
  private final ClassNode after;
  private final boolean hasValues;
  private final Map<String, String> sources;
  private final Map<String, Optional<Object>> originals;

  /** The values that are known without running code. */
  private final Map<StaticSlot, Optional<Object>> known = new LinkedHashMap<>();

  private final Map<String, StaticSlot> computed = new LinkedHashMap<>();
  private final Set<String> kept = new TreeSet<>();
  private final Deque<Runnable> undo = new ArrayDeque<>();
  private @Nullable String initialiser;
  private List<String> mentioned = List.of();

  /**
   * Plans the update. A version is null for the class without a patch.
   *
   * @param choices those of the patch that goes on, or for a revert those of the patch that comes
   *     off
   * @param problems gets the choices that the user has yet to make
   */
  StaticUpdate(
      EditedClass owner,
      @Nullable ClassEdit from,
      @Nullable ClassEdit to,
      EditBundle.Choices choices,
      Problems problems) {
    this.owner = owner;
    this.from = from;
    this.to = to;
    this.choices = choices;
    ClassEdit any = requireNonNull(to != null ? to : from);
    before = Nodes.read(from != null ? from.wanted() : any.base());
    after = Nodes.read(to != null ? to.wanted() : any.base());
    hasValues = owner.hasStaticValues(from);
    originals = new HashMap<>(owner.statics.originals);
    sources = new HashMap<>(from != null ? from.statics().after() : any.statics().before());
    sources.putAll(owner.statics.sources);
    Map<String, String> wanted = to != null ? to.statics().after() : any.statics().before();
    wanted.forEach(
        (name, signature) -> plan(name, signature, any.statics().before().get(name), problems));
    // A loaded field keeps its value while no version has it, and so does an enum's constant. Any
    // other starts afresh.
    Set<String> lasting = new HashSet<>(any.statics().before().keySet());
    owner.statics.sources.keySet().stream()
        .filter(name -> Nodes.field(before, name) == null)
        .forEach(lasting::add);
    lasting.addAll(Nodes.enumConstants(before));
    sources
        .keySet()
        .removeIf(name -> !hasValues || (!wanted.containsKey(name) && !lasting.contains(name)));
    wanted.forEach(sources::remove);
  }

  /** Whether two versions differ in any static field, so that an update is worth planning. */
  static boolean isNeeded(@Nullable ClassEdit from, @Nullable ClassEdit to) {
    return Stream.of(from, to)
        .anyMatch(
            edit ->
                edit != null
                    && (!edit.statics().before().equals(edit.statics().after())
                        || edit.versions().wanted().fields().stream()
                            .anyMatch(
                                field -> field.is(ACC_STATIC) && edit.versions().adds(field))));
  }

  private void plan(
      String name, String signature, @Nullable String baseSignature, Problems problems) {
    StaticSlot slot = requireNonNull(StaticSlot.of(owner, after, to, name));
    StaticSlot old = StaticSlot.of(owner, before, from, name);
    String source = sources.get(name);
    boolean isMoved = old != null && !old.isSame(slot);
    if (!hasValues) {
      if (isMoved || !signature.equals(source)) {
        prepareForInitialiser(old, slot);
      }
    } else if (signature.equals(source)) {
      if (isMoved) {
        carryOver(requireNonNull(old), slot);
      }
    } else if (signature.equals(baseSignature) && originals.containsKey(name) && !slot.isAdded()) {
      known.put(slot, originals.remove(name));
      sources.remove(name);
    } else if (old == null || isReplaceable(old, problems)) {
      if (old != null && !old.isAdded() && Objects.equals(source, baseSignature)) {
        originals.put(name, Optional.ofNullable(old.read()));
      }
      compute(slot);
      sources.remove(name);
    } else {
      kept.add(name);
      if (isMoved) {
        carryOver(old, slot);
      }
    }
  }

  /**
   * An initialiser that is yet to run leaves out the constants, and takes each other field to be
   * zero.
   */
  private void prepareForInitialiser(@Nullable StaticSlot old, StaticSlot slot) {
    if (slot.isAdded()
        || slot.field().value != null
        || (old != null && old.field().value != null)) {
      known.put(slot, Optional.ofNullable(StaticSlot.constantOf(slot.field())));
    }
  }

  private void carryOver(StaticSlot old, StaticSlot slot) {
    Object value = old.read();
    if (owner.fits(value, slot.field().desc)) {
      known.put(slot, Optional.ofNullable(value));
    } else if (slot.isAdded() || sources.containsKey(slot.field().name)) {
      compute(slot);
    }
  }

  private void compute(StaticSlot slot) {
    if (slot.field().value != null) {
      known.put(slot, Optional.ofNullable(StaticSlot.constantOf(slot.field())));
    } else {
      computed.put(slot.field().name, slot);
    }
  }

  private boolean isReplaceable(StaticSlot old, Problems problems) {
    String name = old.field().name;
    if (choices.keeps(owner.name, name)) {
      return false;
    }
    if (StaticInitialisers.ENUM_TABLES.contains(name)
        || (choices.resets(owner.name, name) && !Nodes.is(old.field().access, ACC_ENUM))) {
      return true;
    }
    String reason =
        Optional.ofNullable(DeclaredState.ofUse(before, old.field()))
            .or(() -> Optional.ofNullable(HeldState.in(old.read())))
            .or(() -> Optional.ofNullable(HeldState.writtenElsewhere(owner.type, old.field())))
            .orElse(null);
    // When a patch comes off, nobody is there to ask.
    boolean comesOn =
        to != null
            && (to.statics().changed().contains(name) || !to.statics().before().containsKey(name));
    if (requireNonNull(comesOn ? to : from != null ? from : to)
        .statics()
        .indirect()
        .contains(name)) {
      // The field's own initialiser is as it was, so an object that it has made stays, like any
      // other that exists.
      return reason == null && isPlainValue(old.read());
    }
    if (reason != null && comesOn) {
      DeclaredState.ask(owner.name, name, reason, problems);
    }
    return reason == null;
  }

  private static boolean isPlainValue(@Nullable Object value) {
    return value == null || value.getClass().isArray() || Jvm.isJdk(value.getClass());
  }

  /** Whether the class has yet to be initialised, so that the new initialiser will simply run. */
  boolean awaitsInitialiser() {
    return !hasValues;
  }

  /** Whether the class has been initialised since the update was planned. */
  boolean isOutOfDate() {
    return hasValues != owner.hasStaticValues(from);
  }

  /** Returns the loaded fields that change. Compiled code may have their values built in. */
  Set<MemberRef> changedFields() {
    return Stream.concat(known.keySet().stream(), computed.values().stream())
        .filter(slot -> !slot.isAdded())
        .map(slot -> new MemberRef(owner.name, slot.field().name, slot.field().desc))
        .collect(Collectors.toSet());
  }

  void describe(EditReport report) {
    report.addNote("Static fields keep their values, unless --reset names them", owner.name, kept);
    report.addNote(
        "The initialisers that run again add to other fields as well, which a revert does not undo",
        owner.name,
        computed.isEmpty()
            ? Set.of()
            : new StaticInitialisers(after, CodeText.PLAIN).alsoFilledBy(computed.keySet()));
  }

  /** Writes the class that runs the new initialisers. */
  void prepare(VersionView view) {
    if (computed.isEmpty()) {
      return;
    }
    MethodNode method = InitialiserCode.of(after, computed.keySet());
    Set<String> assigned =
        Nodes.code(method).stream()
            .filter(instruction -> instruction.getOpcode() == PUTSTATIC)
            .map(instruction -> ((FieldInsnNode) instruction).name)
            .collect(Collectors.toSet());
    // Old code that is still running must not see a field as zero on its way to another value.
    computed.values().stream()
        .filter(slot -> !assigned.contains(slot.field().name))
        .forEach(slot -> known.put(slot, Optional.empty()));
    Companion.Written written = InitialiserCode.write(view, after, method);
    mentioned = ConstantPool.classNames(new ClassReader(written.bytes()));
    initialiser = owner.home().added.offer(written);
  }

  /** Whether its initialisers name another class, whose own should therefore run first. */
  boolean uses(StaticUpdate other) {
    return mentioned.contains(other.owner.name);
  }

  boolean runsCode() {
    return initialiser != null;
  }

  /** Sets the fields whose values are known. */
  void setKnownValues() {
    Stream.concat(known.keySet().stream(), computed.values().stream())
        .forEach(
            slot -> {
              Object value =
                  hasValues || slot.isAdded()
                      ? slot.read()
                      : StaticSlot.constantOf(
                          Objects.requireNonNullElse(
                              Nodes.field(before, slot.field().name), slot.field()));
              undo.push(() -> slot.write(value));
            });
    known.forEach((slot, value) -> slot.write(value.orElse(null)));
    boolean hadLateValues = from != null && from.hasLateInitialiser() && hasValues;
    undo.push(() -> owner.setHasLateValues(hadLateValues));
    owner.setHasLateValues(hasValues);
  }

  void runInitialisers() {
    if (initialiser == null) {
      return;
    }
    Thread.currentThread().setContextClassLoader(owner.type.getClassLoader());
    try {
      owner.runInitialiser(initialiser);
    } catch (WeaveException e) {
      throw e;
    } catch (Throwable e) {
      StackTraceElement[] trace = e.getStackTrace();
      throw new WeaveException(
          "The new initialiser of "
              + String.join(", ", computed.keySet())
              + " has thrown "
              + e
              + (trace.length == 0 ? "" : "\n  at " + trace[0])
              + "\n  in "
              + Types.spell(owner.name)
              + "\n  Mend it, or give --keep for the field.",
          e);
    }
  }

  void undo() {
    undo.forEach(Runnable::run);
  }

  void finish() {
    owner.statics.sources = Map.copyOf(sources);
    owner.statics.originals = Map.copyOf(originals);
  }
}

package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.emit.Companion;
import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.PrimitiveType;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.FieldInfo;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.FieldNode;

/**
 * What one loaded class has outside itself: its added fields, the layers of its added overrides,
 * and the history of its static fields.
 */
final class EditedClass {
  private static final ClassValue<EditedClass> ALL =
      new PerClass<>() {
        @Override
        protected EditedClass make(Class<?> type) {
          return new EditedClass(type);
        }
      };

  final Class<?> type;
  final String name;
  final AddedOverrides overrides = new AddedOverrides(this);
  final StaticHistory statics = new StaticHistory();

  private final Map<List<Object>, AddedField> fields = new ConcurrentHashMap<>();

  /** Whether the statics of a version with a late initialiser have their values. */
  private volatile boolean hasLateValues;

  private boolean isInitialisingLate;

  private EditedClass(Class<?> type) {
    this.type = type;
    name = Types.nameOf(type);
  }

  static EditedClass of(Class<?> type) {
    return ALL.get(type);
  }

  LoaderEdits home() {
    return LoaderEdits.of(type.getClassLoader());
  }

  /** Returns the edit that is on, or null. */
  @Nullable ClassEdit edit() {
    LoaderEdits home = LoaderEdits.ifAny(type.getClassLoader());
    return home == null ? null : home.state().edits().get(name);
  }

  AddedField field(String fieldName, String descriptor, boolean isStatic) {
    return fields.computeIfAbsent(
        List.of(fieldName, descriptor, isStatic),
        any -> {
          Class<?> erased =
              descriptor.length() == 1
                  ? MemberHandles.load(Type.getType(descriptor), null)
                  : Object.class;
          AddedField field =
              new AddedField(erased, isStatic, owner -> initialValue(owner, fieldName, descriptor));
          ClassEdit edit = isStatic ? home().latestEdit(name) : null;
          FieldNode declared =
              edit == null ? null : Nodes.field(Nodes.read(edit.wanted()), fieldName);
          if (declared != null && declared.desc.equals(descriptor)) {
            field.setStaticValue(StaticSlot.constantOf(declared));
          }
          return field;
        });
  }

  /**
   * Returns the added instance fields of a class and its superclasses, in the versions that are on.
   */
  static List<AddedField> addedFieldsOf(Class<?> type) {
    List<AddedField> all = new ArrayList<>();
    for (Class<?> at = type; at != null; at = at.getSuperclass()) {
      if (LoaderEdits.ifAny(at.getClassLoader()) != null) {
        all.addAll(of(at).instanceFields(of(at).edit()));
      }
    }
    return all;
  }

  /** Returns the added instance fields of a version. */
  List<AddedField> instanceFields(@Nullable ClassEdit edit) {
    return edit == null
        ? List.of()
        : edit.versions().wanted().fields().stream()
            .filter(field -> !field.is(ACC_STATIC) && edit.versions().adds(field))
            .map(field -> field(field.name(), field.descriptor(), false))
            .toList();
  }

  /** A field that only has a new type takes over the value of the loaded one, if that fits. */
  private @Nullable Object initialValue(Object owner, String fieldName, String descriptor) {
    ClassEdit edit = requireNonNull(home().latestEdit(name));
    FieldInfo retyped = edit.versions().loaded().field(fieldName);
    if (retyped != null && !retyped.is(ACC_STATIC)) {
      Object old = HandleCalls.call(MemberHandles.field(type, retyped, false), owner);
      if (fits(old, descriptor)) {
        return old;
      }
    }
    FieldInfo wanted = edit.versions().wanted().field(fieldName);
    if (!edit.initialisedFields().contains(fieldName)
        || wanted == null
        || !wanted.descriptor().equals(descriptor)) {
      return null;
    }
    return HandleCalls.call(
        inCompanion(
            requireNonNull(edit.companion()),
            new MemberRef(name, Companion.FIELD_INITIALISER + fieldName, "()" + descriptor),
            false),
        owner);
  }

  /**
   * Whether a field of this class with that descriptor can take a value as it is, or by widening
   * it.
   */
  boolean fits(@Nullable Object value, String descriptor) {
    Type wanted = Type.getType(descriptor);
    if (!Types.isPrimitive(wanted)) {
      return value == null || MemberHandles.load(wanted, type.getClassLoader()).isInstance(value);
    }
    PrimitiveType actual = value == null ? null : PrimitiveType.of(Type.getType(value.getClass()));
    return actual != null && actual.widensTo(requireNonNull(PrimitiveType.of(wanted)));
  }

  /** Returns an erased handle of one of this class's methods in a companion. */
  MethodHandle inCompanion(String companion, MemberRef method, boolean isStatic) {
    return MemberHandles.method(
        companion(companion),
        INVOKESTATIC,
        Companion.nameOf(method, isStatic),
        Companion.descriptorOf(method, isStatic));
  }

  Class<?> companion(String companion) {
    home().added.defineIfAdded(companion);
    return requireNonNull(home().added.loaded(companion));
  }

  void runInitialiser(String companion) {
    HandleCalls.call(
        inCompanion(companion, new MemberRef(name, Companion.STATIC_INITIALISER, "()V"), true));
  }

  /**
   * Whether the static fields have their values under a version, which is null for the class
   * without a patch.
   */
  boolean hasStaticValues(@Nullable ClassEdit edit) {
    return StaticMemory.isInitialised(type)
        && (edit == null || !edit.hasLateInitialiser() || hasLateValues);
  }

  void setHasLateValues(boolean has) {
    hasLateValues = has;
  }

  /**
   * Initialises the class as a use of a static member does. A loaded class cannot gain a static
   * initialiser, so an added one runs here.
   */
  void ensureInitialised() {
    ClassEdit edit = edit();
    if (!hasStaticValues(edit)) {
      Jvm.initialise(type);
      if (edit != null && edit.hasLateInitialiser()) {
        initialiseLate(requireNonNull(edit.companion()));
      }
    }
  }

  private synchronized void initialiseLate(String companion) {
    if (!hasLateValues && !isInitialisingLate) {
      isInitialisingLate = true;
      try {
        runInitialiser(companion);
        hasLateValues = true;
      } catch (RuntimeException e) {
        throw new ExceptionInInitializerError(e);
      } finally {
        isInitialisingLate = false;
      }
    }
  }
}

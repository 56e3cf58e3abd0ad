package io.protoweave.internal.edit.live;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.WeakIdentityMap;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.ref.Cleaner;
import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The values of a field that its class has no room for. Each is kept in an array of one element,
 * and those of objects are in a weak identity table.
 */
final class AddedField {
  /** How long the values outlast a revert, for the calls that were in progress. */
  private static final long GRACE_NANOS = TimeUnit.MINUTES.toNanos(1);

  private static final MethodHandle TO_READ = MemberHandles.own(AddedField.class, "cellToRead");
  private static final MethodHandle TO_WRITE = MemberHandles.own(AddedField.class, "cellToWrite");
  private static final Cleaner CLEANER = Cleaner.create();

  private final Class<?> type;
  private final Object staticCell;

  /**
   * Gives the value for an object whose constructor did not set the field; null stands for the
   * default.
   */
  private final Function<Object, @Nullable Object> initial;

  private volatile WeakIdentityMap<Object, Object> cells = new WeakIdentityMap<>();
  private volatile @Nullable Long retiredAt;

  /** {@code type} is a primitive or {@code Object}. */
  AddedField(Class<?> type, boolean isStatic, Function<Object, @Nullable Object> initial) {
    this.type = type;
    this.initial = initial;
    staticCell = Array.newInstance(type, 1);
    if (!isStatic) {
      sweepAfterEachCollection(new WeakReference<>(this));
    }
  }

  /**
   * The table drops the entries of collected objects only when it is used, which it no longer is
   * after a revert.
   */
  private static void sweepAfterEachCollection(WeakReference<AddedField> reference) {
    AddedField field = reference.get();
    if (field != null) {
      Long retired = field.retiredAt;
      if (retired != null && System.nanoTime() - retired > GRACE_NANOS) {
        field.cells = new WeakIdentityMap<>();
        field.retiredAt = System.nanoTime();
      }
      field.cells.get(field);
      CLEANER.register(new Object(), () -> sweepAfterEachCollection(reference));
    }
  }

  /** Returns a handle that does what a field instruction does. */
  MethodHandle access(int opcode, boolean isVolatile) {
    boolean writes = opcode == PUTFIELD || opcode == PUTSTATIC;
    VarHandle.AccessMode plain = writes ? VarHandle.AccessMode.SET : VarHandle.AccessMode.GET;
    VarHandle.AccessMode ordered =
        writes ? VarHandle.AccessMode.SET_VOLATILE : VarHandle.AccessMode.GET_VOLATILE;
    MethodHandle element =
        MethodHandles.insertArguments(
            MethodHandles.arrayElementVarHandle(type.arrayType())
                .toMethodHandle(isVolatile ? ordered : plain),
            1,
            0);
    if (opcode == GETSTATIC || opcode == PUTSTATIC) {
      return element.bindTo(staticCell);
    }
    return MethodHandles.filterArguments(
        element,
        0,
        (writes ? TO_WRITE : TO_READ)
            .bindTo(this)
            .asType(MethodType.methodType(type.arrayType(), Object.class)));
  }

  Object cellToRead(Object owner) {
    Object cell = cells.get(requireNonNull(owner));
    return cell != null ? cell : initialise(owner);
  }

  /**
   * It takes no lock, since the initialiser is the application's code. In a race it may run twice,
   * and all threads get one result.
   */
  private Object initialise(Object owner) {
    Object early = EarlyWrites.shownFor(this);
    return early != null ? early : adopt(owner, cellWith(initial.apply(owner)));
  }

  /** Returns a new cell; null stands for the default. */
  Object cellWith(@Nullable Object value) {
    Object cell = Array.newInstance(type, 1);
    if (value != null) {
      Array.set(cell, 0, value);
    }
    return cell;
  }

  /** Gives an object a cell unless it has one, and returns the one that it has. */
  Object adopt(Object owner, Object cell) {
    return cells.putIfAbsent(owner, cell);
  }

  Object cellToWrite(Object owner) {
    Object cell = cells.get(requireNonNull(owner));
    return cell != null ? cell : cells.putIfAbsent(owner, Array.newInstance(type, 1));
  }

  /** Gives a clone the value of its original, unless it has one. */
  void copy(Object original, Object clone) {
    if (cells.get(clone) == null) {
      System.arraycopy(cellToRead(original), 0, cellToWrite(clone), 0, 1);
    }
  }

  /** Replaces an object's value, if the field has a reference type. */
  void replace(Object owner, UnaryOperator<@Nullable Object> change) {
    if (cellToRead(owner) instanceof Object[] cell) {
      cell[0] = change.apply(cell[0]);
    }
  }

  @Nullable Object staticValue() {
    return Array.get(staticCell, 0);
  }

  /** Sets the value of a static field; null stands for the default. */
  void setStaticValue(@Nullable Object value) {
    Array.set(staticCell, 0, value != null ? value : Array.get(Array.newInstance(type, 1), 0));
  }

  /** Notes that no version which is on has the field. */
  void retire() {
    retiredAt = System.nanoTime();
  }

  /**
   * Forgets the objects' values from an earlier patch, which the code in between has not kept up to
   * date.
   */
  void startAfresh() {
    retiredAt = null;
    cells = new WeakIdentityMap<>();
  }
}

package io.protoweave.internal.runtime.stack;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.TableRow;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MutableCallSite;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes one {@link TableRow} of the bridge's table. The row is an inline cache of steps, which
 * needs no method handle to be called.
 *
 * <p>A row is never linked twice. Once a dependency of one of its steps is invalidated, or it gets
 * a key that it cannot hold, it is stale for good, and passes its calls to an ordinary call site.
 *
 * <p>The bridge reads the row with no lock. The row changes only under {@link LinkDependency#LOCK}.
 */
public final class TableSite {
  /** Any two handles of this type would do, if the JDK needs to generate no class for them. */
  private static final MethodHandle VALID =
      MemberHandles.resolve(
          Jvm.trusted(),
          Objects.class,
          INVOKESTATIC,
          "requireNonNull",
          "(Ljava/lang/Object;)Ljava/lang/Object;");

  private static final MethodHandle STALE =
      MemberHandles.resolve(
          Jvm.trusted(), Object.class, INVOKEVIRTUAL, "clone", "()Ljava/lang/Object;");

  private final @Nullable Object[] row;
  private final MutableCallSite state;

  private TableSite(@Nullable Object[] row) {
    this.row = row;
    state = (MutableCallSite) requireNonNull(row[TableRow.SWITCH]);
  }

  /** Returns the site with a number, and gives it a row if it has none yet. */
  public static TableSite in(@Nullable Object[][] table, int number, boolean hasKeys) {
    @Nullable Object[] row =
        new Object[TableRow.FIRST_KEY + 2 * (hasKeys ? TableRow.MOST_KEYS : 1)];
    row[TableRow.SWITCH] = new MutableCallSite(VALID);
    row[TableRow.VALID] = VALID;
    row[TableRow.STALE] = STALE;
    VarHandle.releaseFence();
    synchronized (LinkDependency.LOCK) {
      if (table[number] == null) {
        table[number] = row;
      }
      return new TableSite(table[number]);
    }
  }

  public boolean isValid() {
    synchronized (LinkDependency.LOCK) {
      return state.getTarget() == VALID;
    }
  }

  /**
   * Adds a step, unless the key has one. Returns false if the step is out of date, or if the row is
   * stale or full. A full row becomes stale.
   *
   * @param dependency what the step depends on; null if no patch can change it
   * @param seen the version of the dependency from before the step was made
   */
  public boolean add(
      @Nullable Object key, Object step, @Nullable LinkDependency dependency, long seen) {
    synchronized (LinkDependency.LOCK) {
      if (!isValid() || (dependency != null && dependency.version() != seen)) {
        return false;
      }
      int at = TableRow.FIRST_KEY;
      while (at < row.length && row[at + 1] != null && row[at] != key) {
        at += 2;
      }
      if (at == row.length) {
        invalidate();
        return false;
      }
      if (row[at + 1] == null) {
        if (dependency != null) {
          dependency.watch(this);
        }
        VarHandle.releaseFence();
        row[at + 1] = step;
        row[at] = key;
      }
      return true;
    }
  }

  /** Makes the row stale. Its steps are dropped, since they may refer to a patch's classes. */
  public void invalidate() {
    synchronized (LinkDependency.LOCK) {
      if (isValid()) {
        setState(STALE);
        Arrays.fill(row, TableRow.FIRST_KEY, row.length, null);
      }
    }
  }

  /**
   * Returns the {@code (key)step} to which a stale row passes its calls, or null if it has none
   * yet.
   */
  public @Nullable MethodHandle successor() {
    synchronized (LinkDependency.LOCK) {
      MethodHandle target = state.getTarget();
      return target == VALID || target == STALE ? null : target;
    }
  }

  /**
   * Sets the successor of a stale row unless another thread has, and returns the one that counts.
   */
  public MethodHandle passTo(MethodHandle successor) {
    synchronized (LinkDependency.LOCK) {
      if (state.getTarget() == STALE) {
        setState(successor);
      }
      return requireNonNull(successor());
    }
  }

  private void setState(MethodHandle target) {
    state.setTarget(target);
    MutableCallSite.syncAll(new MutableCallSite[] {state});
  }
}

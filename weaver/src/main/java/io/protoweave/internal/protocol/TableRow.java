package io.protoweave.internal.protocol;

/**
 * The layout of the bridge's table, which the agent writes and the bridge reads. The table has one
 * row for each table site, and a row is an {@code Object[]} with these elements.
 */
public final class TableRow {
  /** The number of rows. Sites beyond it stay {@code invokedynamic} instructions. */
  public static final int CAPACITY = 1 << 14;

  /**
   * A {@code MutableCallSite}, whose target gives the state of the row. The JIT treats that target
   * as a constant, and discards the compiled code when it changes. Any target other than the next
   * two is a {@code (key)step} that is called in place of reading the row.
   */
  public static final int SWITCH = 0;

  /** The target while the steps in the row are valid. It is never called. */
  public static final int VALID = 1;

  /** The target once they are not, until a call site has been linked. It is never called. */
  public static final int STALE = 2;

  /** Pairs of a key and its step start here. A site without keys has null as its only key. */
  public static final int FIRST_KEY = 3;

  public static final int MOST_KEYS = 8;

  private TableRow() {}
}

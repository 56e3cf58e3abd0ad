package io.protoweave;

/**
 * How an {@link Attribute}'s defaults, or the results of a {@link Fold}, become one value.
 *
 * <pre>{@code
 * @Attribute(combine = Combine.CONCAT) private List<String> tags = List.of("base");
 * }</pre>
 */
public enum Combine {
  /** The latest wins. */
  LAST,
  /** Collections, arrays or strings are joined into a new one, the earliest first. */
  CONCAT,
  /** Maps are put into a new one; for each key, the latest wins. */
  MERGE
}

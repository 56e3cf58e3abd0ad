package io.protoweave;

import org.jspecify.annotations.Nullable;

/**
 * Says what cannot be woven or called, where, and what to write instead.
 *
 * <pre>{@code
 * prise(int) overrides nothing in com.acme.Shop.
 *   in com.acme.Discount.prise(int) (Discount.java:7)
 *   Did you mean price(int)? For a new method, add @Adds; for a helper, make it non-public.
 * }</pre>
 */
public class WeaveException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Makes one with a message. */
  public WeaveException(String message) {
    super(message);
  }

  /** Makes one with a message and its cause. */
  public WeaveException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}

package io.protoweave;

import org.jspecify.annotations.Nullable;

/** Says what cannot be woven or called, where, and what to write instead. */
public class WeaveException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public WeaveException(String message) {
    super(message);
  }

  public WeaveException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}

package io.protoweave.mixins;

/**
 * A {@link Store}'s file cannot be opened or written, or a value cannot be kept in it. The message
 * names the file and the cause.
 */
public final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1;

  StoreException(String message, Throwable cause) {
    super(message, cause);
  }
}

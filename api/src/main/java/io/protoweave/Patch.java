package io.protoweave;

/**
 * Layers that were applied together while the program runs.
 *
 * <pre>{@code
 * try (Patch sale = Prototypes.reopen(Shop.class, Discount.class)) {
 *   shop.price(3);
 * }
 * }</pre>
 */
public interface Patch extends AutoCloseable {
  /** Takes the layers off at one instant. Calls in progress finish. Closing twice is harmless. */
  @Override
  void close();
}

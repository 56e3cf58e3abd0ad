package io.protoweave;

/** Layers that were applied together while the program runs. */
public interface Patch extends AutoCloseable {
  /** Takes the layers off at one instant. Calls in progress finish. Closing twice is harmless. */
  @Override
  void close();
}

/** The contracts of Protoweave. They take effect under its agent. */
module io.protoweave {
  requires static org.jspecify;

  exports io.protoweave;
}

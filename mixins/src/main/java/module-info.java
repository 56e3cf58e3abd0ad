/**
 * Ready-made mixins. Their libraries are optional, so an application resolves those that it uses.
 */
// H2 names its module, but only in its manifest.
@SuppressWarnings("requires-automatic")
module io.protoweave.mixins {
  requires transitive io.protoweave;
  requires static com.fasterxml.jackson.databind;
  requires static com.fasterxml.jackson.datatype.jsr310;
  requires static com.h2database.mvstore;
  requires static org.jsoup;
  requires static org.jspecify;

  exports io.protoweave.mixins;
}

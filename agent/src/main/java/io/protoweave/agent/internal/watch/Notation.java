package io.protoweave.agent.internal.watch;

import io.protoweave.agent.internal.wire.Escapes;

/** How values are written. */
enum Notation {
  /** Close to Java source, for people. */
  TEXT,
  JSON;

  /** Appends a string of the application. */
  StringBuilder string(StringBuilder out, String text) {
    return this == JSON ? Escapes.json(out, text) : Escapes.quoted(out, text);
  }

  /** Appends what only JSON puts in quotes, such as a name, a date or a remark. */
  StringBuilder word(StringBuilder out, String text) {
    return this == JSON ? Escapes.json(out, text) : Escapes.bare(out, text);
  }

  String word(String text) {
    return word(new StringBuilder(), text).toString();
  }

  String comma() {
    return this == JSON ? "," : ", ";
  }

  /** Returns what stands between a key and its value. */
  char colon() {
    return this == JSON ? ':' : '=';
  }
}

package io.protoweave.agent.internal.source;

import io.protoweave.internal.support.Types;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A member of a class in a source, as far as it is compared with the decompiler's text. Lambdas and
 * local and anonymous classes belong to the member that they are written in.
 *
 * @param owner the class's internal name; for the body of an enum constant, that of the enum, a dot
 *     and the constant's name
 * @param label tells it from the other members of its class, such as {@code price(int)}
 * @param header the tokens of its declaration
 * @param code the tokens of its body or initialiser
 * @param whole where it is written
 * @param replaceable the part of its code that a stub can stand for, if any
 */
record SourceMember(
    Kind kind,
    String owner,
    String name,
    String label,
    boolean isStatic,
    List<String> header,
    List<String> code,
    Span whole,
    @Nullable Span replaceable) {
  enum Kind {
    CLASS,
    ENUM_CONSTANT,
    FIELD,
    BLOCK,
    CONSTRUCTOR,
    METHOD
  }

  /** A range of characters in the source, without its end. */
  record Span(int start, int end) {
    boolean contains(int position) {
      return start <= position && position < end;
    }
  }

  String key() {
    return kind + " " + owner + " " + label;
  }

  String spell() {
    return kind == Kind.BLOCK
        ? label + " of " + Types.spell(owner)
        : Types.spell(owner) + "." + label;
  }

  boolean readsAs(@Nullable SourceMember other) {
    return other != null && header.equals(other.header) && code.equals(other.code);
  }

  boolean mentionsAny(Set<String> names) {
    return Stream.concat(header.stream(), code.stream()).anyMatch(names::contains);
  }

  /** Whether javac puts its code into the constructors or the static initialiser. */
  boolean isInitialiser() {
    return kind == Kind.FIELD || kind == Kind.BLOCK || kind == Kind.ENUM_CONSTANT;
  }
}

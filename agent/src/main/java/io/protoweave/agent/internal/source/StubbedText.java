package io.protoweave.agent.internal.source;

import static org.objectweb.asm.Opcodes.ACC_PROTECTED;

import io.protoweave.agent.internal.compile.ClassFamily;
import io.protoweave.agent.internal.compile.SourceFile;
import io.protoweave.agent.internal.source.SourceMember.Kind;
import io.protoweave.agent.internal.source.SourceMember.Span;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.support.Types;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * A source in which the code that nobody has edited is replaced by stubs, since a decompiler's text
 * often does not compile. Every line keeps its number.
 */
final class StubbedText {
  /** The string by which a stub is recognised in a class file. */
  static final String STUB = "protoweave: the loaded code stays";

  private static final String THROW = "throw new java.lang.Error(\"" + STUB + "\");";

  /**
   * It fits a field of any type, and is no constant that javac could copy into the field's readers.
   */
  private static final String VALUE = "java.util.Objects.requireNonNull(null, \"" + STUB + "\")";

  private final SourceOutline outline;
  private final Map<Span, String> replacements =
      new TreeMap<>(Comparator.comparingInt(Span::start).thenComparingInt(span -> -span.end()));

  /**
   * Plans the stubs.
   *
   * @param compiled the keys of the members that keep their code
   * @param base what the source was made from
   */
  StubbedText(SourceOutline outline, Set<String> compiled, Decompilation base) {
    Set<String> absent = base.absent();
    Set<String> illegal = protectedClasses(base.family());
    this.outline = outline;
    outline.imports.forEach(
        (span, name) ->
            blankIf(
                absent.contains(SourceOutline.simpleName(name)) || illegal.contains(name), span));
    outline.annotations.forEach((span, name) -> blankIf(absent.contains(name), span));
    Set<String> absentTypes = new HashSet<>(absent);
    absentTypes.removeAll(outline.annotations.values());
    for (SourceMember member : outline.members.values()) {
      if (!compiled.contains(member.key())) {
        stub(
            member,
            member.header().stream().anyMatch(absentTypes::contains)
                && !holdsAny(member, compiled));
      }
    }
  }

  /**
   * Returns the protected classes of other packages. Vineflower imports them, which is illegal, and
   * needless in a subclass.
   */
  private static Set<String> protectedClasses(ClassFamily family) {
    return family.nodes().values().stream()
        .flatMap(node -> node.innerClasses.stream())
        .filter(
            inner ->
                Nodes.is(inner.access, ACC_PROTECTED)
                    && !Types.packageOf(inner.name).equals(Types.packageOf(family.name())))
        .map(inner -> Types.spell(inner.name).replace('$', '.'))
        .collect(Collectors.toSet());
  }

  /** Whether a class or a constructor has the code of one of some members in it. */
  private boolean holdsAny(SourceMember member, Set<String> keys) {
    return outline.members.values().stream()
        .filter(other -> keys.contains(other.key()))
        .anyMatch(
            other ->
                member.kind() == Kind.CONSTRUCTOR
                    ? other.isInitialiser()
                        && !other.isStatic()
                        && other.owner().equals(member.owner())
                    : member.whole().contains(other.whole().start()));
  }

  /**
   * A member whose declaration needs an absent class is left out of both compilations, so it stays
   * as it is loaded.
   */
  private void stub(SourceMember member, boolean isLeftOut) {
    Span code = member.replaceable();
    if (isLeftOut) {
      replacements.put(member.whole(), "");
    } else if (code != null) {
      // An initialiser block must be able to complete. After "if (true)", each final field still
      // counts as assigned.
      replacements.put(
          code,
          member.kind() == Kind.FIELD
              ? VALUE
              : member.kind() == Kind.BLOCK ? "if (true) " + THROW : THROW);
      outline.annotations.forEach(
          (span, name) ->
              blankIf(name.equals("Override") && member.whole().contains(span.start()), span));
    }
  }

  private void blankIf(boolean condition, Span span) {
    if (condition) {
      replacements.put(span, "");
    }
  }

  SourceFile toFile() {
    StringBuilder text = new StringBuilder();
    int copied = 0;
    for (Map.Entry<Span, String> replacement : replacements.entrySet()) {
      Span span = replacement.getKey();
      if (span.start() >= copied) {
        text.append(outline.text, copied, span.start()).append(replacement.getValue());
        text.append(outline.text.substring(span.start(), span.end()).replaceAll("[^\\r\\n]+", ""));
        copied = span.end();
      }
    }
    return outline.file.withText(
        text.append(outline.text, copied, outline.text.length()).toString());
  }
}

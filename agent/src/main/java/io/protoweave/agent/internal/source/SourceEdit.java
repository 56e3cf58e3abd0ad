package io.protoweave.agent.internal.source;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.SourceFile;
import io.protoweave.agent.internal.source.SourceMember.Kind;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import java.io.IOException;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.Diagnostic;
import javax.tools.JavaFileObject;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;

/**
 * Compares a user's file with the decompiler's text, and decides which members javac must compile.
 */
final class SourceEdit {
  /** Vineflower's comments on code that is missing, or whose locking it has left out. */
  private static final Pattern FAILURE =
      Pattern.compile("(?m)^\\s*// \\$VF: (Couldn't be decompiled|.*monitor(enter|exit))");

  private static final Pattern DOUBT =
      Pattern.compile("(?m)^\\s*// \\$VF: (?!synthetic|bridge)(.*)");

  final Decompilation base;
  final SourceOutline shown;
  final SourceOutline edited;

  /** The keys of the members whose code is compiled, rather than replaced by a stub. */
  private final Set<String> compiled = new HashSet<>();

  /** The keys of those among them that do not compile as the decompiler has written them. */
  private final Set<String> faulty = new HashSet<>();

  private final Map<String, ClassNode> loaded;

  SourceEdit(Decompilation base, SourceOutline edited) throws IOException {
    this.base = base;
    this.edited = edited;
    shown = new SourceOutline(edited.file.withText(base.markedText()));
    loaded = base.family().nodes();
  }

  /** Returns the share of the members with code that are as the decompiler has written them. */
  double likeness() {
    return shown.members.values().stream()
        .filter(member -> !member.code().isEmpty())
        .mapToInt(member -> member.readsAs(edited.members.get(member.key())) ? 1 : 0)
        .average()
        .orElse(0);
  }

  /** Returns the members that only one text has, and both versions of those that differ. */
  private List<SourceMember> differences() {
    return Stream.concat(
            shown.members.values().stream()
                .filter(member -> !member.readsAs(edited.members.get(member.key()))),
            edited.members.values().stream()
                .filter(member -> !member.readsAs(shown.members.get(member.key()))))
        .toList();
  }

  /**
   * Returns the tokens that may have another meaning after the edit, also in code that reads as
   * before.
   */
  Set<String> redefinedNames() {
    Set<String> names = new HashSet<>();
    Stream.concat(shown.imports.values().stream(), edited.imports.values().stream())
        .filter(name -> !shown.imports.containsValue(name) || !edited.imports.containsValue(name))
        .filter(name -> !name.endsWith("*"))
        .forEach(name -> names.add(SourceOutline.simpleName(name)));
    for (SourceMember member : differences()) {
      SourceMember before = shown.members.get(member.key());
      SourceMember after = edited.members.get(member.key());
      if (before == null
          || after == null
          || !before.header().equals(after.header())
          || isConstant(member)) {
        names.add(member.name());
        if (member.kind() == Kind.METHOD && member.code().isEmpty()) {
          // A lambda implements an abstract method without naming it.
          names.addAll(List.of("->", "::"));
        }
      }
    }
    return names;
  }

  /**
   * Chooses what to compile: the edited members, those that use a redefined name, and the
   * initialisers that are compiled into either.
   *
   * @throws WeaveException if the decompiler has failed on one of them
   */
  void chooseMembers(Set<String> redefined, Consumer<String> warn) {
    Set<SourceMember> chosen = new LinkedHashSet<>(differences());
    chosen.stream()
        .filter(this::isConstant)
        .map(SourceMember::spell)
        .distinct()
        .forEach(
            name ->
                warn.accept(
                    name
                        + " is a constant, so the decompiled methods have its old value written out.\n  Edit each place that is to have the new value."));
    edited.members.values().stream()
        .filter(member -> member.mentionsAny(redefined))
        .forEach(chosen::add);
    for (SourceMember member : List.copyOf(chosen)) {
      edited.members.values().stream()
          .filter(other -> isCompiledWith(member, other))
          .forEach(chosen::add);
    }
    chosen.forEach(member -> compiled.add(member.key()));
    checkDecompiled(warn);
    shown.members.values().stream()
        .filter(this::isConstant)
        .forEach(member -> compiled.add(member.key()));
  }

  private static boolean isCompiledWith(SourceMember member, SourceMember other) {
    if (!member.owner().equals(other.owner()) || member.isStatic() != other.isStatic()) {
      return false;
    }
    boolean isBlankFinal =
        member.kind() == Kind.FIELD && member.code().isEmpty() && member.header().contains("final");
    if (member.kind() == Kind.BLOCK || isBlankFinal) {
      return other.isInitialiser() || other.kind() == Kind.CONSTRUCTOR;
    }
    return member.kind() == Kind.CONSTRUCTOR && other.isInitialiser();
  }

  private void checkDecompiled(Consumer<String> warn) {
    Problems problems = new Problems();
    for (Diagnostic<? extends JavaFileObject> error : shown.syntaxErrors) {
      if (shown.memberAt(error.getPosition()) == null) {
        throw unusable(error);
      }
    }
    for (SourceMember member : shown.members.values()) {
      if (member.kind() != Kind.CLASS
          && compiled.contains(member.key())
          && edited.members.containsKey(member.key())) {
        String text = shown.textWithComments(member);
        Matcher doubt = DOUBT.matcher(text);
        if (FAILURE.matcher(text).find()) {
          problems.add(
              "The decompiler could not decompile "
                  + member.spell()
                  + ", so it cannot be edited or compiled again.",
              edited.file.getName(),
              "Leave it as source printed it, and change it with a mixin.");
        } else if (doubt.find()) {
          warn.accept(
              "The decompiler is unsure of "
                  + member.spell()
                  + ", which is compiled again: "
                  + doubt.group(1));
        }
      }
    }
    problems.throwIfAny();
  }

  private boolean isConstant(SourceMember member) {
    ClassNode owner = member.kind() == Kind.FIELD ? loaded.get(member.owner()) : null;
    FieldNode field = owner == null ? null : Nodes.field(owner, member.name());
    return field != null && field.value != null && edited.members.containsKey(member.key());
  }

  SourceFile stubbedEdit() {
    return new StubbedText(edited, compiled, base).toFile();
  }

  /**
   * Returns the decompiler's text with the same stubs, and with further ones for {@link #giveUpOn}.
   */
  SourceFile stubbedOriginal() {
    Set<String> kept = new HashSet<>(compiled);
    kept.removeAll(faulty);
    return new StubbedText(shown, kept, base).toFile();
  }

  /**
   * Replaces the member at which {@link #stubbedOriginal} has an error by a stub. The user has
   * mended or removed that member, so it counts as changed.
   *
   * @return false if that makes no difference
   */
  boolean giveUpOn(Diagnostic<? extends JavaFileObject> error) {
    int start =
        shown
            .text
            .lines()
            .limit(Math.max(0, error.getLineNumber() - 1))
            .mapToInt(line -> line.length() + 1)
            .sum();
    SourceMember member = shown.memberAt(JavaTokens.skipBlanks(shown.text, start));
    return member != null && compiled.contains(member.key()) && faulty.add(member.key());
  }

  /** Returns the refusal for an error that no stub can avoid. */
  WeaveException unusable(Diagnostic<? extends JavaFileObject> error) {
    return Problems.error(
        "The decompiler's declarations of "
            + Types.spell(base.family().name())
            + " do not compile, so the edit cannot be told from them: "
            + error.getMessage(Locale.ROOT).lines().findFirst().orElse(""),
        "line " + error.getLineNumber() + " of what source printed",
        "Change the class with a mixin, or apply its real source.");
  }
}

package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.compile.ClassFamily;
import io.protoweave.agent.internal.wire.Diagnosis.FamilyFiles;
import io.protoweave.agent.internal.wire.Diagnosis.SourceReply;
import io.protoweave.agent.internal.wire.Diagnosis.SourceRequest;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.live.EditPatch;
import io.protoweave.internal.edit.plan.PresentClasses;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Answers {@code source} with class files as they were compiled, before any weaving. */
final class FamilyReader {
  private static final int MOST_REMEMBERED = 16;

  /**
   * The patched versions that {@code source} has shown, oldest first. A user may go on editing such
   * a text after its patch has been replaced. They refer to no loader.
   */
  private static final List<Shown> SHOWN = new ArrayList<>();

  private record Shown(String unpatchedVersion, String version, ClassFamily family) {}

  private FamilyReader() {}

  static SourceReply read(LoadedClasses classes, SourceRequest request) {
    String name = resolve(classes, request.className());
    List<String> names = List.of(name);
    List<ClassLoader> holders = classes.holders(names);
    ClassLoader loader =
        holders.isEmpty()
            ? editorOf(classes, name)
            : classes.choose(holders, request.loader().orElse(null), names);
    PresentClasses present = EditPatch.unpatchedClasses(loader);
    Function<String, byte @Nullable []> own =
        each -> {
          PresentClasses.Present found = present.find(each);
          return found == null || found.origin() == PresentClasses.Origin.ADDED
              ? null
              : found.bytes();
        };
    Map<String, byte[]> edits = EditPatch.wantedClasses(loader);
    String top = Nodes.familyOf(name);
    ClassFamily current =
        ClassFamily.collect(
            top, each -> edits.containsKey(each) ? edits.get(each) : own.apply(each));
    if (!current.files().containsKey(name)) {
      throw new WeaveException(
          Types.spell(name)
              + " cannot be decompiled: it was generated, and is part of no source file.\n  "
              + (current.files().isEmpty()
                  ? "Use inspect for its members."
                  : "Did you mean " + Types.spell(top) + "?"));
    }
    List<ClassFamily> versions = versions(current, ClassFamily.collect(top, own), request.shows());
    return new SourceReply(
        top, versions.stream().map(version -> new FamilyFiles(version.files())).toList());
  }

  private static synchronized List<ClassFamily> versions(
      ClassFamily current, ClassFamily unpatched, boolean shows) {
    String base = unpatched.version();
    String now = current.version();
    Map<String, ClassFamily> versions = new LinkedHashMap<>(Map.of(now, current));
    if (!unpatched.files().isEmpty()) {
      versions.putIfAbsent(base, unpatched);
    }
    if (shows && !now.equals(base)) {
      SHOWN.removeIf(shown -> shown.version().equals(now) && shown.unpatchedVersion().equals(base));
      SHOWN.add(new Shown(base, now, current));
      SHOWN.subList(0, Math.max(0, SHOWN.size() - MOST_REMEMBERED)).clear();
    }
    SHOWN.stream()
        .filter(
            shown ->
                !shows
                    && shown.unpatchedVersion().equals(base)
                    && shown.family().name().equals(current.name()))
        .forEach(shown -> versions.putIfAbsent(shown.version(), shown.family()));
    return shows ? List.of(current) : List.copyOf(versions.values());
  }

  /** Returns the loader to which a patch has added a class that is not loaded yet. */
  private static ClassLoader editorOf(LoadedClasses classes, String name) {
    return withAddedClass(classes, name)
        .orElseThrow(
            () ->
                new WeaveException(
                    Types.spell(name)
                        + " cannot be decompiled: no loader has its class file.\n  Use inspect for its members."));
  }

  private static Optional<ClassLoader> withAddedClass(LoadedClasses classes, String name) {
    return classes.all().stream()
        .map(Class::getClassLoader)
        .filter(Objects::nonNull)
        .distinct()
        .filter(loader -> EditPatch.wantedClasses(loader).containsKey(name))
        .findFirst();
  }

  /**
   * Returns the internal name of a class that is loaded or can be. A nested class may be written
   * with a dot.
   */
  private static String resolve(LoadedClasses classes, String className) {
    boolean isName =
        Stream.of(className.split("\\.", -1))
            .allMatch(part -> part.matches("[^/;\\[*\\\\\\s\\p{Cntrl}]+"));
    StringBuilder name = new StringBuilder(className.replace('.', '/'));
    for (int dot = name.length(); isName && dot >= 0; dot = name.lastIndexOf("/")) {
      if (dot < name.length()) {
        name.setCharAt(dot, '$');
      }
      String candidate = name.toString();
      if (exists(classes, candidate)) {
        return candidate;
      }
    }
    String dotted = className.replace('$', '.');
    List<String> names =
        classes.all().stream()
            .filter(type -> !type.isArray() && !type.isHidden())
            .map(Class::getName)
            .toList();
    String nearest =
        names.stream()
            .filter(each -> each.replace('$', '.').endsWith("." + dotted))
            .sorted()
            .findFirst()
            .orElseGet(() -> Suggestions.nearest(className, names));
    throw new WeaveException(
        "The target has no class named \""
            + className
            + "\".\n  "
            + (nearest == null
                ? "Give its full name, as find prints it."
                : "Did you mean " + nearest + "?"));
  }

  private static boolean exists(LoadedClasses classes, String name) {
    return LoadedClasses.isJdk(name)
        ? ClassLoader.getSystemClassLoader().getResource(name + ".class") != null
        : !classes.holders(List.of(name)).isEmpty() || withAddedClass(classes, name).isPresent();
  }
}

package com.acme.promises;

import com.acme.support.Zips;
import java.io.IOException;
import java.lang.annotation.Retention;
import java.lang.annotation.Target;
import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Lists what a program can use of a package, a line for each fact. */
final class Signatures {
  private Signatures() {}

  static SortedSet<String> of(Path jar, String packageName)
      throws IOException, ClassNotFoundException {
    SortedSet<String> lines = new TreeSet<>();
    for (String entry : Zips.read(jar).keySet()) {
      if (entry.matches(packageName.replace('.', '/') + "/[\\w$]+\\.class")) {
        lines.addAll(
            of(
                Class.forName(
                    entry.replace(".class", "").replace('/', '.'),
                    false,
                    Signatures.class.getClassLoader())));
      }
    }
    return lines;
  }

  static List<String> of(Class<?> type) {
    for (Class<?> at = type; at != null; at = at.getEnclosingClass()) {
      if (!isVisible(at.getModifiers())) {
        return List.of();
      }
    }
    // JDK 25 writes "sealed" into this string, and JDK 17 does not.
    List<String> facts =
        new ArrayList<>(
            List.of(
                type.toGenericString().replace("sealed ", "")
                    + (type.isSealed() ? " sealed" : "")));
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .filter(
            supertype ->
                !supertype.getTypeName().matches("java\\.lang\\.(Object|annotation\\.Annotation)"))
        .forEach(supertype -> facts.add("is " + supertype.getTypeName()));
    if (type.isAnnotation()) {
      facts.add("kept for " + type.getAnnotation(Retention.class).value());
      Stream.of(type.getAnnotation(Target.class).value())
          .forEach(target -> facts.add("stands on " + target));
    }
    Stream.of(type.getDeclaredFields())
        .filter(field -> isVisible(field.getModifiers()) && !field.isSynthetic())
        .forEach(field -> facts.add(field.toGenericString()));
    Stream.<Executable>concat(
            Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
        .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
        .forEach(member -> facts.add(member.toGenericString() + defaultOf(member)));
    return facts.stream()
        .map(
            fact ->
                type.getName()
                    + ": "
                    + fact.replace(type.getName() + ".", "").replace("java.lang.", ""))
        .toList();
  }

  private static String defaultOf(Executable member) {
    Object value = member instanceof Method method ? method.getDefaultValue() : null;
    return value == null
        ? ""
        : " = " + (value instanceof Object[] array ? Arrays.toString(array) : "\"" + value + "\"");
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  /** Returns what would break a program that was written against the baseline. */
  static List<String> breaks(Collection<String> baseline, Collection<String> present) {
    List<String> breaks = new ArrayList<>();
    baseline.stream()
        .filter(line -> !present.contains(line))
        .forEach(line -> breaks.add("gone: " + line));
    for (String line : present) {
      String type = line.substring(0, line.indexOf(' '));
      boolean mustBeWritten = line.matches("\\S+ \\w+ abstract .*\\(.*") && !line.contains(" = ");
      if (mustBeWritten
          && !baseline.contains(line)
          && baseline.stream().anyMatch(old -> old.startsWith(type))) {
        breaks.add("newly abstract: " + line);
      }
    }
    return breaks;
  }
}

package io.protoweave.agent.internal.live;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Diagnosis.FindReply;
import io.protoweave.agent.internal.wire.Diagnosis.FindRequest;
import io.protoweave.agent.internal.wire.Diagnosis.FoundClass;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import java.lang.reflect.Proxy;
import java.security.CodeSource;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds loaded classes by name. It leaves out arrays, and the agent's own classes. */
final class ClassFinder {
  private static final int MOST_SUGGESTIONS = 3;

  /** Comparing a longer pattern with every name would keep the target busy for no gain. */
  private static final int LONGEST_MISSPELLING = 200;

  /** What CGLIB, Spring, Hibernate, Byte Buddy, Javassist and Weld put in their proxies' names. */
  private static final Pattern PROXY_NAME =
      Pattern.compile(
          "\\$\\$\\w*CGLIB\\$\\$|\\$\\$EnhancerBy|\\$HibernateProxy|\\$ByteBuddy\\$|_\\$\\$_(jvst|javassist|Weld)");

  private final LoadedClasses classes;
  private final List<Class<?>> all;

  ClassFinder(LoadedClasses classes) {
    this.classes = classes;
    all =
        classes.all().stream()
            .filter(type -> !type.isArray() && !type.isPrimitive() && !isPlumbing(type))
            .toList();
  }

  private static boolean isPlumbing(Class<?> type) {
    String name = Types.nameOf(type);
    return name.startsWith("java/lang/Protoweave")
        || (HookRules.isAgent(name) && (!ApiNames.owns(name) || name.contains("/internal/")));
  }

  FindReply find(FindRequest request) {
    List<Class<?>> found = matching(request.pattern());
    if (request.subtypes()) {
      Map<Class<?>, Boolean> known = new HashMap<>();
      found.forEach(type -> known.put(type, true));
      found = all.stream().filter(type -> isSubtype(type, known)).toList();
    }
    return new FindReply(
        found.stream()
            .map(
                type ->
                    new FoundClass(
                        type.getName(),
                        kindOf(type),
                        LoadedClasses.id(type.getClassLoader()),
                        locationOf(type)))
            .sorted(Comparator.comparing(FoundClass::className).thenComparing(FoundClass::loader))
            .toList());
  }

  /** Walks up from a class, and keeps each answer, so that the whole search takes linear time. */
  private static boolean isSubtype(@Nullable Class<?> type, Map<Class<?>, Boolean> known) {
    if (type == null) {
      return false;
    }
    Boolean answer = known.get(type);
    if (answer == null) {
      answer =
          isSubtype(type.getSuperclass(), known)
              || Stream.of(type.getInterfaces()).anyMatch(each -> isSubtype(each, known));
      known.put(type, answer);
    }
    return answer;
  }

  /**
   * Returns the classes whose full or simple names match. A nested class may be written with a dot.
   * Lambdas and other hidden classes have no names that anyone has written, and never match.
   *
   * @throws WeaveException if there is none; the message suggests the nearest names
   */
  List<Class<?>> matching(String pattern) {
    Wildcard wildcard = new Wildcard(pattern);
    List<Class<?>> found =
        all.stream().filter(type -> !type.isHidden() && matches(wildcard, type.getName())).toList();
    if (found.isEmpty()) {
      throw noMatch(pattern, wildcard);
    }
    return found;
  }

  private static boolean matches(Wildcard wildcard, String name) {
    String inPackage = name.substring(name.lastIndexOf('.') + 1);
    return wildcard.matches(name)
        || wildcard.matches(inPackage)
        || (name.contains("$")
            && (wildcard.matches(name.replace('$', '.'))
                || wildcard.matches(inPackage.replace('$', '.'))
                || wildcard.matches(simpleName(name))));
  }

  private static String simpleName(String name) {
    return Types.simpleName(name.replace('.', '/'));
  }

  private WeaveException noMatch(String pattern, Wildcard wildcard) {
    if (wildcard.isLiteral()
        && Stream.of(pattern.split("\\.", -1)).allMatch(Types::isIdentifier)
        && !pattern.startsWith("java.")
        && !classes.holders(List.of(pattern.replace('.', '/'))).isEmpty()) {
      return new WeaveException(
          "The target has not loaded "
              + pattern
              + " yet.\n  Try again once the application has used it.");
    }
    List<String> nearest = nearest(pattern);
    return new WeaveException(
        "No loaded class matches \""
            + pattern
            + "\".\n  "
            + (nearest.isEmpty()
                ? "Give a full or simple name, in which * stands for any text."
                : "Did you mean " + String.join(", ", nearest) + "?"));
  }

  /**
   * Compares the last part of the pattern with the simple names. If that part is only a wildcard,
   * the rest is compared with the packages.
   */
  private List<String> nearest(String pattern) {
    String text = pattern.replace("*", "").replace('/', '.');
    boolean isPackage = text.endsWith(".");
    String wanted = isPackage ? text.substring(0, text.length() - 1) : simpleName(text);
    if (wanted.isEmpty() || wanted.length() > LONGEST_MISSPELLING) {
      return List.of();
    }
    // The application's classes are likelier to be meant than the JDK's, so they come first.
    return Stream.of(false, true)
        .flatMap(isJdk -> nearestAmong(wanted, isPackage, isJdk).stream())
        .distinct()
        .limit(MOST_SUGGESTIONS)
        .toList();
  }

  private Set<String> nearestAmong(String wanted, boolean isPackage, boolean isJdk) {
    Map<String, Set<String>> names = new HashMap<>();
    for (Class<?> type : all) {
      if (!type.isHidden() && Jvm.isJdk(type) == isJdk) {
        String key = isPackage ? type.getPackageName() : simpleName(type.getName());
        names
            .computeIfAbsent(key, any -> new TreeSet<>())
            .add(isPackage ? key + ".*" : type.getName());
      }
    }
    return names.getOrDefault(Suggestions.nearest(wanted, names.keySet()), Set.of());
  }

  private static String kindOf(Class<?> type) {
    if (Proxy.isProxyClass(type) || PROXY_NAME.matcher(type.getName()).find()) {
      return "proxy";
    }
    if (type.isHidden()) {
      return type.getName().contains("$$Lambda") ? "lambda" : "hidden";
    }
    return Declarations.keywordOf(type).replace("@interface", "annotation");
  }

  private static Optional<String> locationOf(Class<?> type) {
    if (Proxy.isProxyClass(type)) {
      return Optional.empty();
    }
    if (Jvm.isJdk(type)) {
      return Optional.of("jrt:/" + type.getModule().getName());
    }
    return Optional.ofNullable(type.getProtectionDomain().getCodeSource())
        .map(CodeSource::getLocation)
        .map(Object::toString);
  }
}

package io.protoweave.agent.internal.live;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.hotfix.PatchLoader;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.read.ClassPool;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A snapshot of the JVM's loaded classes, with queries that find the right loader for a patch. */
public final class LoadedClasses {
  /** The value of {@code --loader} that selects every loader. */
  static final String ALL = "all";

  private static final int MOST_SEARCHES = 200;

  private final Instrumentation instrumentation;
  private final List<Class<?>> all = new ArrayList<>();

  public LoadedClasses(Instrumentation instrumentation) {
    this.instrumentation = instrumentation;
    for (Class<?> type : instrumentation.getAllLoadedClasses()) {
      all.add(type);
    }
  }

  public List<Class<?>> all() {
    return all;
  }

  /** Returns the id by which users select a loader with {@code --loader}. */
  static String id(@Nullable ClassLoader loader) {
    if (loader == null) {
      return "bootstrap";
    }
    String name = loader.getName() != null ? loader.getName() : loader.getClass().getSimpleName();
    return name + "@" + Integer.toHexString(System.identityHashCode(loader));
  }

  /** Returns those of the internal names that belong to loaded classes. */
  List<String> loadedAmong(Collection<String> names) {
    Set<String> wanted = Set.copyOf(names);
    return all.stream()
        .filter(type -> !(type.getClassLoader() instanceof PatchLoader))
        .map(Types::nameOf)
        .filter(wanted::contains)
        .distinct()
        .toList();
  }

  /** Returns all loaded classes with this internal name; each loader may have its own. */
  List<Class<?>> copiesOf(String name) {
    String spelled = Types.spell(name);
    return all.stream()
        .filter(
            type ->
                type.getName().equals(spelled) && !(type.getClassLoader() instanceof PatchLoader))
        .toList();
  }

  /**
   * Returns the loaders that can see all of these classes, one for each distinct copy of them.
   * Loaders that have defined any of the classes are preferred; otherwise, those that can find the
   * class files are used. The JDK's classes are ignored, and if there are no others, the result is
   * the system class loader.
   */
  List<ClassLoader> holders(Collection<String> names) {
    List<String> own = names.stream().filter(name -> !isJdk(name)).toList();
    if (own.isEmpty()) {
      return List.of(ClassLoader.getSystemClassLoader());
    }
    List<Class<?>> copies = own.stream().flatMap(name -> copiesOf(name).stream()).toList();
    List<ClassLoader> defining =
        loadersOf(copies).stream()
            .filter(loader -> own.stream().allMatch(name -> sees(loader, name)))
            .toList();
    if (!defining.isEmpty()) {
      return defining;
    }
    Map<List<String>, ClassLoader> byFiles = new LinkedHashMap<>();
    for (ClassLoader loader : loadersOf(all)) {
      List<String> files = own.stream().map(name -> fileOf(loader, name)).toList();
      if (!files.contains("")) {
        byFiles.merge(
            files, loader, (first, second) -> Jvm.isSameOrParent(second, first) ? second : first);
      }
    }
    return List.copyOf(byFiles.values());
  }

  /**
   * Like {@link #holders(Collection)} for the targets. If those loaders cannot see all the classes
   * that the patch uses, this returns other loaders that can, such as their children.
   */
  List<ClassLoader> holders(Collection<String> targets, Collection<String> used) {
    List<ClassLoader> holders = holders(targets);
    List<String> wider = new ArrayList<>(targets);
    used.stream()
        .filter(
            name ->
                !ApiNames.owns(name)
                    && !isJdk(name)
                    && holders.stream().noneMatch(loader -> sees(loader, name)))
        .forEach(wider::add);
    List<ClassLoader> beneath =
        holders.isEmpty() || wider.size() == targets.size() ? List.of() : holders(wider);
    return beneath.isEmpty() ? holders : beneath;
  }

  /**
   * Whether any of the classes is loaded or has begun loading, so that it is too late to wait for
   * it. A class of the JDK always counts as loaded.
   */
  boolean anyHasArrived(ClassLoader loader, Collection<String> names) {
    for (String name : names) {
      boolean arrived = isJdk(name) || visibleCopy(loader, name) != null;
      for (ClassLoader at = loader; !arrived && at != null; at = at.getParent()) {
        arrived = Jvm.weaver().awaited().hasBegun(at, name);
      }
      if (arrived) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns the loader that the user chose, or the only one. For {@code all}, it returns the first.
   *
   * @throws WeaveException if no loader or several match; the message lists them
   */
  ClassLoader choose(List<ClassLoader> loaders, @Nullable String choice, Collection<String> names) {
    List<ClassLoader> chosen =
        loaders.stream()
            .filter(loader -> choice == null || ALL.equals(choice) || isCalled(loader, choice))
            .toList();
    if (chosen.size() == 1 || (ALL.equals(choice) && !chosen.isEmpty())) {
      return chosen.get(0);
    }
    String classes = names.stream().map(Types::spell).collect(Collectors.joining(", "));
    StringBuilder message =
        new StringBuilder(
                chosen.isEmpty()
                    ? "No loader called \"" + choice + "\" holds " + classes
                    : "Several loaders hold " + classes)
            .append(loaders.isEmpty() ? "." : ". Choose one, or patch each with --loader all:");
    for (ClassLoader loader : loaders) {
      message
          .append("\n  --loader ")
          .append(id(loader))
          .append("  ")
          .append(fileOf(loader, names.iterator().next()));
    }
    throw new WeaveException(message.toString());
  }

  private static boolean isCalled(ClassLoader loader, String choice) {
    String id = id(loader);
    return id.equals(choice) || id.startsWith(choice + "@") || id.endsWith("@" + choice);
  }

  /**
   * Lets the weaver read loaded classes, and their supertypes, from the JVM. Their files may have
   * been replaced since they loaded, or may never have existed.
   */
  void readFromJvm(ClassLoader loader, Collection<String> names) {
    for (String name : names) {
      readFromJvm(Jvm.pools().of(loader), visibleCopy(loader, name));
    }
  }

  private void readFromJvm(ClassPool pool, @Nullable Class<?> type) {
    if (type == null
        || isJdk(Types.nameOf(type))
        || HookRules.isAgent(Types.nameOf(type))
        || !instrumentation.isModifiableClass(type)) {
      return;
    }
    String name = Types.nameOf(type);
    ClassPool home = Jvm.pools().of(type.getClassLoader());
    if (!home.knows(name)) {
      Optional.ofNullable(requireNonNull(Jvm.read(List.of(type)).get(type)).bytes())
          .ifPresent(bytes -> home.show(name, bytes));
    }
    byte[] bytes = pool.knows(name) ? null : home.bytes(name);
    if (bytes != null) {
      pool.show(name, bytes);
    }
    readFromJvm(pool, type.getSuperclass());
    for (Class<?> implemented : type.getInterfaces()) {
      readFromJvm(pool, implemented);
    }
  }

  /** Refuses classes whose static initialisers have failed. */
  void checkUsable(ClassLoader loader, Collection<String> names) {
    for (String name : names) {
      Class<?> type = visibleCopy(loader, name);
      String failure =
          type == null ? null : ClassInitialisation.failure(instrumentation, type).orElse(null);
      if (failure != null) {
        throw new WeaveException(
            failure
                + "\n  The JVM never runs or changes such a class again. Mend the cause and restart; a jar in a patches=DIR folder goes on before the initialiser runs.");
      }
    }
  }

  /**
   * Returns the loaded class of this name from the loader itself or its nearest ancestor, if any.
   */
  @Nullable Class<?> visibleCopy(ClassLoader loader, String name) {
    return copiesOf(name).stream()
        .filter(copy -> Jvm.isSameOrParent(copy.getClassLoader(), loader))
        .reduce(
            (first, second) ->
                Jvm.isSameOrParent(first.getClassLoader(), second.getClassLoader())
                    ? second
                    : first)
        .orElse(null);
  }

  /**
   * Returns the loaders that have defined any of some classes. If none has, it returns those that
   * can find the first one that can be found.
   */
  List<ClassLoader> definers(Set<String> names) {
    List<ClassLoader> defining =
        loadersOf(
            all.stream()
                .filter(type -> !Jvm.isJdk(type) && names.contains(Types.nameOf(type)))
                .toList());
    return !defining.isEmpty()
        ? defining
        : names.stream()
            .limit(MOST_SEARCHES)
            .map(name -> holders(List.of(name)))
            .filter(found -> !found.isEmpty())
            .findFirst()
            .orElse(List.of());
  }

  private boolean sees(ClassLoader loader, String name) {
    return visibleCopy(loader, name) != null || !fileOf(loader, name).isEmpty();
  }

  static boolean isJdk(String name) {
    return Types.isJdk(name)
        || ClassLoader.getPlatformClassLoader().getResource(name + ".class") != null;
  }

  private static String fileOf(ClassLoader loader, String name) {
    try {
      return Objects.toString(loader.getResource(name + ".class"), "");
    } catch (RuntimeException stopped) {
      // The loader of a web application that has been undeployed throws.
      return "";
    }
  }

  private static List<ClassLoader> loadersOf(List<Class<?>> classes) {
    Set<ClassLoader> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    return classes.stream()
        .map(Class::getClassLoader)
        .filter(loader -> loader != null && !(loader instanceof PatchLoader) && seen.add(loader))
        .toList();
  }
}

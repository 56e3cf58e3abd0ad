package io.protoweave.agent.internal.live;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.watch.HiddenAccessors;
import io.protoweave.agent.internal.watch.RunningWatch;
import io.protoweave.agent.internal.watch.WatchedMethod;
import io.protoweave.agent.internal.wire.Diagnosis.WatchRequest;
import io.protoweave.agent.internal.wire.TerminalText;
import io.protoweave.internal.hotfix.PatchLoader;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.link.Implementations;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.runtime.stack.InterfaceLayers;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.HookRules;
import io.protoweave.internal.transform.plan.LayerPlanner;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The methods that a watch covers. They are chosen and checked before the agent starts, so a
 * refusal changes nothing.
 *
 * <p>A plain class and method name mean what they mean to an {@code Interceptor}, inherited methods
 * included. With a wildcard in either, only declared methods count, but private and static ones
 * too; those that can take no layer are skipped. An interface's abstract method counts as one
 * method, however many classes implement it.
 */
final class WatchPlan {
  static final int MOST_METHODS = 100;

  /** Each class that a wildcard matches has its file read, which must not keep the target busy. */
  static final int MOST_CLASSES = 1000;

  private final LoadedClasses classes;
  private final WatchRequest request;
  private final String methodName;
  private final Wildcard methodPattern;

  /** The parameter list that the user gave, without spaces and packages; otherwise null. */
  private final @Nullable String overload;

  private final Set<RunningWatch.Target> targets = new LinkedHashSet<>();
  private final Map<String, WatchedMethod> methods = new HashMap<>();
  private final List<String> watched = new ArrayList<>();
  private final Set<String> skipped = new TreeSet<>();

  /** The abstract methods that are watched, by their interface. */
  private final Map<Class<?>, List<MethodSlot>> watchedAbstract = new HashMap<>();

  /**
   * Makes the plan.
   *
   * @throws WeaveException if it would cover no method, or too many
   */
  WatchPlan(LoadedClasses classes, WatchRequest request) {
    this.classes = classes;
    this.request = request;
    int bracket = request.method().indexOf('(');
    methodName = bracket < 0 ? request.method() : request.method().substring(0, bracket);
    methodPattern = new Wildcard(methodName);
    overload = bracket < 0 ? null : parametersIn(request.method());
    List<Class<?>> types = WatchedClasses.matching(classes, request);
    if (methodPattern.isLiteral() && new Wildcard(request.className()).isLiteral()) {
      WatchedClasses.checkUnambiguous(types, request);
      types.forEach(this::addNamed);
    } else {
      List<Class<?>> declaring = declaringAny(types);
      WatchedClasses.checkUnambiguous(declaring, request);
      // Each interface goes before its subtypes, whose methods it may cover already.
      declaring.stream()
          .sorted(
              Comparator.comparingLong(
                  type ->
                      declaring.stream()
                          .filter(
                              other ->
                                  other.isInterface()
                                      && other.isAssignableFrom(type)
                                      && other != type)
                          .count()))
          .forEach(this::addDeclared);
    }
    checkCount(watched.size());
    if (watched.isEmpty()) {
      throw noMatch(types);
    }
  }

  List<RunningWatch.Target> targets() {
    return List.copyOf(targets);
  }

  /** Returns each method that gets the layer, by its qualified name. */
  Map<String, WatchedMethod> methods() {
    return methods;
  }

  List<String> watched() {
    return watched.stream().distinct().sorted().toList();
  }

  List<String> skipped() {
    return List.copyOf(skipped);
  }

  private void addNamed(Class<?> type) {
    MethodTable table = StackPosition.top(stacksOf(type)).table();
    List<MethodSlot> slots = table.named(methodName);
    Class<?> host = type;
    // A static call does not say which subclass it names, so it is watched where it is declared.
    if (!slots.isEmpty() && slots.stream().allMatch(MethodSlot::isStatic)) {
      host =
          Objects.requireNonNullElse(
              MemberHandles.supertype(type, slots.get(0).top().owner()), type);
    }
    Problems problems = new Problems();
    List<MethodSlot> layered = check(host, methodName, problems);
    if (layered.isEmpty() && table.namedOrConcealed(methodName).isEmpty()) {
      throw new WeaveException(
          type.getName()
              + " has no method named \""
              + methodName
              + "\".\n  "
              + (methodName.startsWith("<")
                      || methodName.equals(Types.simpleName(table.owner().name()))
                  ? "Constructors and static initialisers cannot be watched."
                  : table.suggest(methodName) + "The inspect command lists its methods."));
    }
    problems.throwIfAny();
    add(host, methodName, layered, slot -> true);
  }

  private void addDeclared(Class<?> type) {
    ClassInfo info;
    try {
      info = stacksOf(type).plan().info();
    } catch (WeaveException unusable) {
      skip(TerminalText.reason(unusable));
      return;
    }
    for (String name : matchesIn(info).map(MethodInfo::name).distinct().toList()) {
      Problems problems = new Problems();
      List<MethodSlot> layered = check(type, name, problems);
      if (problems.all().isEmpty()) {
        add(
            type,
            name,
            layered,
            slot -> slot.declaredBy(info.name()) != null && !isWatchedAbove(type, slot));
      } else {
        skip(problems.all().get(0));
      }
    }
  }

  /**
   * Whether an interface's watch shows a method's calls, so that a second would show them twice.
   */
  private boolean isWatchedAbove(Class<?> type, MethodSlot slot) {
    return watchedAbstract.entrySet().stream()
        .filter(above -> above.getKey() != type && above.getKey().isAssignableFrom(type))
        .anyMatch(above -> above.getValue().stream().anyMatch(slot::sharesStack));
  }

  /** Keeps the first line of a problem, which says what is wrong. */
  private void skip(String problem) {
    problem.lines().findFirst().ifPresent(skipped::add);
  }

  /** Returns the methods on which an interceptor of this name would go. */
  private List<MethodSlot> check(Class<?> type, String name, Problems problems) {
    ClassStacks stacks = ClassStacks.of(type);
    List<MethodSlot> slots =
        LayerPlanner.interceptor(
                StackPosition.top(stacks).table(), name, LayerPlanner.Placement.CLASS, problems)
            .touched();
    for (MethodSlot slot : slots) {
      HookLocation hook = HookLocation.of(stacks, slot);
      if (hook != null && hook.isCompiled()) {
        HookRules.check(stacks.plan().info(), hook.method(), problems);
        checkLoaded(hook.owner().type(), hook.method(), problems);
      }
    }
    List<MethodSlot> open =
        slots.stream().filter(slot -> InterfaceLayers.isAbstractIn(stacks, slot)).toList();
    if (!open.isEmpty()) {
      Implementations implementations = Implementations.loaded(type, open);
      implementations.check(problems);
      skipped.addAll(implementations.leftOut());
    }
    return slots;
  }

  /** Reports what would otherwise refuse the whole watch when its layers are prepared. */
  private static void checkLoaded(Class<?> owner, MethodInfo method, Problems problems) {
    String name = owner.getName() + "." + method.spell();
    Jvm.checkScope(Types.nameOf(owner), name, problems);
    if (Jvm.describe(owner).hasTwin(method)) {
      problems.add(
          name + " belongs to a mixin, whose code is run past any layer on the mixin itself.",
          method.place(),
          "Watch the mixin's target.");
    }
    try {
      MemberHandles.typeOf(method.descriptor(), owner.getClassLoader());
    } catch (RuntimeException | LinkageError missing) {
      problems.add(
          name + " has a class in its signature that the target cannot load.",
          method.place(),
          "Watch another method.");
    }
  }

  private void add(
      Class<?> type, String name, List<MethodSlot> layered, Predicate<MethodSlot> isWanted) {
    for (MethodSlot slot : layered) {
      boolean isWatched = isWanted.test(slot) && isChosenOverload(slot.spell());
      boolean isAbstract = InterfaceLayers.isAbstractIn(ClassStacks.of(type), slot);
      WatchedMethod method =
          new WatchedMethod(
              !isWatched,
              Types.isVoid(slot.type().getReturnType()),
              HiddenAccessors.includes(type, slot),
              isAbstract);
      methods.merge(slot.qualified(), method, WatchedMethod::or);
      if (isWatched) {
        targets.add(new RunningWatch.Target(type, name));
        watched.add(slot.qualified());
        if (isAbstract) {
          watchedAbstract.computeIfAbsent(type, any -> new ArrayList<>()).add(slot);
        }
      }
    }
  }

  private ClassStacks stacksOf(Class<?> type) {
    ClassLoader loader =
        Objects.requireNonNullElseGet(type.getClassLoader(), ClassLoader::getSystemClassLoader);
    List<String> name = List.of(Types.nameOf(type));
    classes.checkUsable(loader, name);
    classes.readFromJvm(loader, name);
    return ClassStacks.of(type);
  }

  /**
   * Narrows the classes down by their files. Reading a class from the JVM retransforms it, which is
   * too costly for classes that will not be watched, or for a watch that will be refused.
   */
  private List<Class<?>> declaringAny(List<Class<?>> types) {
    if (types.size() > MOST_CLASSES) {
      throw new WeaveException(
          "\""
              + request.className()
              + "\" matches "
              + types.size()
              + " classes, which is too many: a watch covers "
              + MOST_METHODS
              + " methods at most.\n  Narrow the pattern. The find command shows what it matches.");
    }
    List<Class<?>> declaring = new ArrayList<>();
    long count = 0;
    for (Class<?> type : types) {
      ClassInfo file = fileOf(type);
      // A generated class has no file, and is taken to have one such method.
      long matches =
          file == null ? 1 : matchesIn(file).filter(each -> isChosenOverload(each.spell())).count();
      if (matches > 0 && !(type.getClassLoader() instanceof PatchLoader)) {
        declaring.add(type);
        count += matches;
      }
    }
    checkCount(count);
    return declaring;
  }

  private static @Nullable ClassInfo fileOf(Class<?> type) {
    try (InputStream in = type.getResourceAsStream("/" + Types.nameOf(type) + ".class")) {
      return in == null ? null : ClassParser.parse(in.readAllBytes());
    } catch (IOException | RuntimeException unreadable) {
      return null;
    }
  }

  private Stream<MethodInfo> matchesIn(ClassInfo type) {
    return type.methods().stream()
        .filter(method -> method.isWritten() && !method.isCallback())
        .filter(method -> type.isInterface() || !method.is(ACC_ABSTRACT))
        .filter(method -> methodPattern.matches(method.name()));
  }

  private boolean isChosenOverload(String spelled) {
    return overload == null || overload.equals(parametersIn(spelled));
  }

  private static String parametersIn(String method) {
    return method
        .substring(method.indexOf('('))
        .replaceAll("\\s", "")
        .replace("...", "[]")
        .replaceAll("[^(,.$]*+[.$]", "");
  }

  private void checkCount(long count) {
    if (count > MOST_METHODS) {
      throw new WeaveException(
          "This watch would cover "
              + count
              + " methods, which is too many: the limit is "
              + MOST_METHODS
              + ".\n  Narrow the class or the method. The find and inspect commands show the names.");
    }
  }

  private WeaveException noMatch(List<Class<?>> types) {
    if (!skipped.isEmpty()) {
      return new WeaveException(
          "None of the methods that match can be watched.\n  " + skipped.iterator().next());
    }
    List<MethodInfo> known =
        types.stream()
            .map(WatchPlan::fileOf)
            .filter(Objects::nonNull)
            .flatMap(file -> file.methods().stream())
            .filter(MethodInfo::isWritten)
            .toList();
    String nearest =
        Suggestions.nearest(
            methodName.replace("*", ""), known.stream().map(MethodInfo::name).toList());
    String offer =
        known.stream()
            .filter(method -> method.name().equals(nearest))
            .map(method -> method.spell() + (method.is(ACC_ABSTRACT) ? ", which is abstract" : ""))
            .distinct()
            .limit(5)
            .collect(Collectors.joining(" or "));
    return new WeaveException(
        "No method with a body in "
            + request.className()
            + " matches \""
            + request.method()
            + "\".\n  "
            + (offer.isEmpty() ? "" : "Did you mean " + offer + "? ")
            + "The inspect command lists the methods of a class.");
  }
}

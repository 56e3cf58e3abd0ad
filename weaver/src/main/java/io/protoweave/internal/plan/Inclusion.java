package io.protoweave.internal.plan;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Hierarchy;
import io.protoweave.internal.read.Kind;
import io.protoweave.internal.read.MethodInfo;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.util.Suggestions;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * A mixin or marker as a {@code @With} or an {@code implements} brings it.
 *
 * @param onConflict the name of a {@code Conflict} constant
 * @param only the names to take; empty for all
 * @param names for the methods that a {@code @Take} concerns, the name under which each is taken;
 *     empty where it is dropped
 */
public record Inclusion(
    String name, String onConflict, List<String> only, Map<String, String> names) {
  static Inclusion whole(String name) {
    return new Inclusion(name, "STACK", List.of(), Map.of());
  }

  boolean takes(MethodInfo method) {
    return only.isEmpty() || only.contains(method.name());
  }

  /** Returns the name under which a public method is taken; empty if it is not. */
  String nameOf(MethodInfo method) {
    return names.getOrDefault(method.name(), takes(method) ? method.name() : "");
  }

  private static Map<String, String> names(List<Pick> picks, String mixin) {
    Map<String, String> names = new HashMap<>();
    for (Pick pick : picks) {
      if (pick.from().equals(mixin)) {
        names.put(pick.method(), pick.as().isEmpty() ? pick.method() : pick.as());
      } else if (pick.as().isEmpty()) {
        names.putIfAbsent(pick.method(), "");
      }
    }
    return names;
  }

  /** Returns a mixin, on top of those that it brings itself; bottom first. */
  public static List<Inclusion> ofMixin(ClassPool pool, String name, Problems problems) {
    List<Inclusion> all = new ArrayList<>();
    addMixin(pool, whole(name), new ArrayDeque<>(), all, problems);
    return all;
  }

  /** Returns the markers and mixins that a class brings beyond its superclass's; bottom first. */
  static List<Inclusion> ofClass(ClassPool pool, ClassInfo info, Problems problems) {
    Set<String> carried =
        new HashSet<>(new Hierarchy(pool).ancestry(requireNonNull(info.superName())));
    List<Inclusion> all = new ArrayList<>();
    for (String mixin : Contributions.of(pool, info).keySet()) {
      addMixin(pool, whole(mixin), new ArrayDeque<>(), all, problems);
    }
    addSupertypes(pool, info, carried, all, problems);
    return all;
  }

  private static void addSupertypes(
      ClassPool pool, ClassInfo info, Set<String> carried, List<Inclusion> all, Problems problems) {
    for (String name : info.interfaces()) {
      if (pool.kind(name) == Kind.MARKED && !Api.owns(name) && carried.add(name)) {
        addSupertypes(pool, pool.get(name), carried, all, problems);
        all.add(whole(name));
      }
    }
    addWith(pool, info, new ArrayDeque<>(), all, problems);
  }

  private static void addWith(
      ClassPool pool, ClassInfo info, Deque<String> path, List<Inclusion> all, Problems problems) {
    String policy = info.annotations().text(Api.WITH, "onConflict", "STACK");
    Pick.check(pool, info, problems);
    List<String> only = info.annotations().element(Api.WITH, "only");
    Set<String> offered = new TreeSet<>();
    for (String name : info.annotations().element(Api.WITH, "value")) {
      addMixin(
          pool, new Inclusion(name, policy, only, names(Pick.in(info), name)), path, all, problems);
      MixinInfo mixin = MixinInfo.of(pool, name);
      for (Slot slot : mixin.methods()) {
        offered.add(slot.name());
      }
      for (MethodInfo callback : mixin.callbacks()) {
        offered.add(callback.name());
      }
    }
    for (String name : only) {
      if (!offered.contains(name)) {
        String nearest = Suggestions.nearest(name, offered);
        problems.add(
            "only names \"" + name + "\", which none of the listed mixins has.",
            info.place(),
            nearest == null ? "Choose from " + offered + "." : "Did you mean \"" + nearest + "\"?");
      }
    }
  }

  private static void addMixin(
      ClassPool pool, Inclusion mixin, Deque<String> path, List<Inclusion> all, Problems problems) {
    if (path.contains(mixin.name)) {
      problems.add(
          "The mixin brings itself through @With.",
          pool.get(mixin.name).place(),
          "Break the cycle.");
      return;
    }
    path.push(mixin.name);
    List<ClassInfo> chain = new Hierarchy(pool).classChain(mixin.name);
    for (int i = chain.size() - 1; i >= 0; i--) {
      addWith(pool, chain.get(i), path, all, problems);
    }
    path.pop();
    all.add(mixin);
  }
}

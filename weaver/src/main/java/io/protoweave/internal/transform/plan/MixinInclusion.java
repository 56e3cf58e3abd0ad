package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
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
public record MixinInclusion(
    String name, String onConflict, List<String> only, Map<String, String> names) {
  static MixinInclusion whole(String name) {
    return new MixinInclusion(name, "STACK", List.of(), Map.of());
  }

  boolean takes(MethodInfo method) {
    return only.isEmpty() || only.contains(method.name());
  }

  /** Returns the name under which a public method is taken; empty if it is not. */
  String nameOf(MethodInfo method) {
    return names.getOrDefault(method.name(), takes(method) ? method.name() : "");
  }

  private static Map<String, String> names(List<TakeDirective> picks, String mixin) {
    Map<String, String> names = new HashMap<>();
    for (TakeDirective pick : picks) {
      if (pick.from().equals(mixin)) {
        names.put(pick.method(), pick.as().isEmpty() ? pick.method() : pick.as());
      } else if (pick.as().isEmpty()) {
        names.putIfAbsent(pick.method(), "");
      }
    }
    return names;
  }

  /** Returns a mixin, on top of those that it brings itself; bottom first. */
  public static List<MixinInclusion> ofMixin(ClassPool pool, String name, Problems problems) {
    List<MixinInclusion> all = new ArrayList<>();
    addMixin(pool, whole(name), new ArrayDeque<>(), all, problems);
    return all;
  }

  /** Returns the markers and mixins that a class brings beyond its superclass's; bottom first. */
  static List<MixinInclusion> ofClass(ClassPool pool, ClassInfo info, Problems problems) {
    Set<String> carried =
        new HashSet<>(new TypeHierarchy(pool).ancestry(requireNonNull(info.superName())));
    List<MixinInclusion> all = new ArrayList<>();
    for (String mixin : PluginMixins.of(pool, info).keySet()) {
      addMixin(pool, whole(mixin), new ArrayDeque<>(), all, problems);
    }
    addSupertypes(pool, info, carried, all, problems);
    return all;
  }

  private static void addSupertypes(
      ClassPool pool,
      ClassInfo info,
      Set<String> carried,
      List<MixinInclusion> all,
      Problems problems) {
    for (String name : info.interfaces()) {
      if (pool.kind(name) == ClassKind.MARKED && !ApiNames.owns(name) && carried.add(name)) {
        addSupertypes(pool, pool.get(name), carried, all, problems);
        all.add(whole(name));
      }
    }
    addWith(pool, info, new ArrayDeque<>(), all, problems);
  }

  private static void addWith(
      ClassPool pool,
      ClassInfo info,
      Deque<String> path,
      List<MixinInclusion> all,
      Problems problems) {
    String policy = info.annotations().text(ApiNames.WITH, "onConflict", "STACK");
    TakeDirective.check(pool, info, problems);
    List<String> only = info.annotations().element(ApiNames.WITH, "only");
    Set<String> offered = new TreeSet<>();
    for (String name : info.annotations().element(ApiNames.WITH, "value")) {
      addMixin(
          pool,
          new MixinInclusion(name, policy, only, names(TakeDirective.in(info), name)),
          path,
          all,
          problems);
      MixinInfo mixin = MixinInfo.of(pool, name);
      for (MethodSlot slot : mixin.methods()) {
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
      ClassPool pool,
      MixinInclusion mixin,
      Deque<String> path,
      List<MixinInclusion> all,
      Problems problems) {
    if (path.contains(mixin.name)) {
      problems.add(
          "The mixin brings itself through @With.",
          pool.get(mixin.name).place(),
          "Break the cycle.");
      return;
    }
    path.push(mixin.name);
    List<ClassInfo> chain = new TypeHierarchy(pool).classChain(mixin.name);
    for (int i = chain.size() - 1; i >= 0; i--) {
      addWith(pool, chain.get(i), path, all, problems);
    }
    path.pop();
    all.add(mixin);
  }
}

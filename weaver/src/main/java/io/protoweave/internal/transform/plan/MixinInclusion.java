package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;

import io.protoweave.Conflict;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TakeDirective;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/**
 * A mixin that a {@code @With} lists, or a marker interface that a class implements, with the
 * options that apply to it.
 *
 * @param only the names to take; empty for all
 * @param names for the methods that a {@code @Take} concerns, the name under which each is taken;
 *     empty where it is dropped
 */
public record MixinInclusion(
    String name, Conflict onConflict, List<String> only, Map<String, String> names) {
  static MixinInclusion whole(String name) {
    return new MixinInclusion(name, Conflict.STACK, List.of(), Map.of());
  }

  boolean takes(MethodInfo method) {
    return only.isEmpty() || only.contains(method.name());
  }

  /** Returns the name under which a public method is taken; empty if it is not. */
  String nameOf(MethodInfo method) {
    return names.getOrDefault(method.name(), takes(method) ? method.name() : "");
  }

  private static Map<String, String> names(List<TakeDirective> takes, String mixin) {
    Map<String, String> names = new HashMap<>();
    for (TakeDirective take : takes) {
      if (take.from().equals(mixin)) {
        names.put(take.method(), take.as().isEmpty() ? take.method() : take.as());
      } else if (take.as().isEmpty()) {
        names.putIfAbsent(take.method(), "");
      }
    }
    return names;
  }

  /**
   * Returns the mixins that a mixin includes through its own {@code @With}, and then that mixin.
   */
  public static List<MixinInclusion> ofMixin(ClassPool pool, String name, Problems problems) {
    List<MixinInclusion> all = new ArrayList<>();
    addMixin(pool, whole(name), new ArrayDeque<>(), all, problems);
    return all;
  }

  /**
   * Returns the markers and mixins that a class includes, starting with the lowest layer. Markers
   * and plugins' mixins that its superclass already has are left out, but a mixin that the class
   * names in {@code @With} is always listed.
   */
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
    Conflict policy =
        Objects.requireNonNullElse(
            info.annotations().constant(ApiNames.WITH, "onConflict", Conflict.values()),
            Conflict.STACK);
    TakeRules.check(pool, info, problems);
    List<String> only = info.annotations().element(ApiNames.WITH, "only");
    Set<String> offered = new TreeSet<>();
    for (String name : info.annotations().element(ApiNames.WITH, "value")) {
      addMixin(
          pool,
          new MixinInclusion(name, policy, only, names(info.annotations().takes(), name)),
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

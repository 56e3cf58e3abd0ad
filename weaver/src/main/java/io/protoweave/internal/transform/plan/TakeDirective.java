package io.protoweave.internal.transform.plan;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * One {@code @Take}.
 *
 * @param as the new name; empty if the method keeps its own
 */
record TakeDirective(String from, String method, String as) {
  static List<TakeDirective> in(ClassInfo info) {
    List<TakeDirective> picks = new ArrayList<>();
    List<String> parts = info.annotations().element(ApiNames.WITH, "take");
    for (int i = 0; i + 2 < parts.size(); i += 3) {
      picks.add(new TakeDirective(parts.get(i), parts.get(i + 1), parts.get(i + 2)));
    }
    return picks;
  }

  static void check(ClassPool pool, ClassInfo info, Problems problems) {
    Set<String> seen = new HashSet<>();
    for (TakeDirective pick : in(info)) {
      String subject = "@Take names " + Types.spell(pick.from) + "." + pick.method;
      if (!info.annotations().element(ApiNames.WITH, "value").contains(pick.from)) {
        problems.add(subject + ", but @With does not list that mixin.", info.place(), "List it.");
        continue;
      }
      Set<String> offered = new HashSet<>();
      for (MethodSlot slot : MixinInfo.of(pool, pick.from).methods()) {
        if (slot.implemented()) {
          offered.add(slot.name());
        }
      }
      if (!offered.contains(pick.method)) {
        problems.add(
            subject + ", which is no public method of it.",
            info.place(),
            Suggestions.offer(pick.method, offered) + "Correct the name.");
      } else if (!seen.add(subject) || (pick.as.isEmpty() && !seen.add(pick.method))) {
        problems.add(
            subject + ", but that method is taken already.",
            info.place(),
            "Take each method once.");
      } else if (!pick.as.isEmpty() && !Types.isIdentifier(pick.as)) {
        problems.add(
            subject + " as \"" + pick.as + "\".",
            info.place(),
            "Give a name that a method can have.");
      }
    }
  }
}

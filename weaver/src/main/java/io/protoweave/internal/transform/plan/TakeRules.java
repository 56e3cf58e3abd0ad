package io.protoweave.internal.transform.plan;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.TakeDirective;
import java.util.HashSet;
import java.util.Set;

/** Checks the {@code @Take} annotations of a class against the mixins that it lists. */
final class TakeRules {
  private TakeRules() {}

  static void check(ClassPool pool, ClassInfo info, Problems problems) {
    Set<String> seen = new HashSet<>();
    for (TakeDirective take : info.annotations().takes()) {
      String subject = "@Take names " + Types.spell(take.from()) + "." + take.method();
      if (!info.annotations().element(ApiNames.WITH, "value").contains(take.from())) {
        problems.add(subject + ", but @With does not list that mixin.", info.place(), "List it.");
        continue;
      }
      Set<String> offered = new HashSet<>();
      for (MethodSlot slot : MixinInfo.of(pool, take.from()).methods()) {
        if (slot.implemented()) {
          offered.add(slot.name());
        }
      }
      if (!offered.contains(take.method())) {
        problems.add(
            subject + ", which is no public method of it.",
            info.place(),
            Suggestions.offer(take.method(), offered) + "Correct the name.");
      } else if (!seen.add(subject) || (take.as().isEmpty() && !seen.add(take.method()))) {
        problems.add(
            subject + ", but that method is taken already.",
            info.place(),
            "Take each method once.");
      } else if (!take.as().isEmpty() && !Types.isIdentifier(take.as())) {
        problems.add(
            subject + " as \"" + take.as() + "\".",
            info.place(),
            "Give a name that a method can have.");
      }
    }
  }
}

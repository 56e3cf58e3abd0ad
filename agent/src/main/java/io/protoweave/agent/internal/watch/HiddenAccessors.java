package io.protoweave.agent.internal.watch;

import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.AttributeInfo;
import java.util.Set;
import java.util.stream.Collectors;

/** Recognises the methods that get, set or build a hidden attribute, whose values a watch masks. */
public final class HiddenAccessors {
  private static final ClassValue<Set<String>> NAMES =
      new PerClass<>() {
        @Override
        protected Set<String> make(Class<?> type) {
          return Privileged.get(
              () ->
                  ClassStacks.of(type).plan().table().all().stream()
                      .filter(slot -> includes(type, slot))
                      .map(MethodSlot::name)
                      .collect(Collectors.toUnmodifiableSet()));
        }
      };

  private HiddenAccessors() {}

  /** Whether one method of a class is such an accessor. */
  public static boolean includes(Class<?> type, MethodSlot slot) {
    return ClassStacks.of(type).lineage().stream()
        .flatMap(each -> AttributeInfo.declaredBy(each.plan().info()).stream())
        .filter(AttributeInfo::isHidden)
        .anyMatch(
            attribute ->
                attribute.isGetter(slot.top())
                    || attribute.isNamedAsSetter(slot.top())
                    || attribute.option("builder", "").equals(slot.name()));
  }

  /** Whether a class has such an accessor of this name. */
  static boolean includes(Class<?> type, String name) {
    return NAMES.get(type).contains(name);
  }
}

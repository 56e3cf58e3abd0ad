package io.protoweave.internal.runtime.jvm;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.StackRoom;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.weave.LoadTimeChanges;
import io.protoweave.internal.transform.weave.RequestedChange;
import io.protoweave.internal.transform.weave.WovenClass;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Changes loaded classes in one batch, since each retransformation stops all threads once. */
final class Retransformation {
  private final AgentPowers powers;
  private final List<Part> parts = new ArrayList<>();

  private record Part(Class<?> type, ClassRecord entry, RequestedChange change) {}

  /** What a class had before the batch, to be restored if the JVM refuses it. */
  private record Earlier(Part part, @Nullable RequestedChange requested, WovenClass description) {}

  Retransformation(AgentPowers powers, LiveWeaver weaver, Map<Class<?>, RequestedChange> changes) {
    this.powers = powers;
    for (Map.Entry<Class<?>, RequestedChange> change : changes.entrySet()) {
      parts.add(new Part(change.getKey(), weaver.recordOf(change.getKey()), change.getValue()));
    }
  }

  /**
   * Retransforms the classes that do not have their change yet.
   *
   * @param afterwards is given each such class and its earlier description, before another thread
   *     can find that it has the change
   * @throws WeaveException if a class cannot be changed, which leaves that class as it was
   */
  void run(BiConsumer<Class<?>, WovenClass> afterwards) {
    List<Part> inLockOrder = new ArrayList<>(parts);
    if (inLockOrder.size() > 1) {
      inLockOrder.sort(Comparator.comparingLong(part -> part.entry().number));
    }
    int locked = 0;
    try {
      for (; locked < inLockOrder.size(); locked++) {
        inLockOrder.get(locked).entry().lock.lock();
      }
      List<Part> due = new ArrayList<>();
      for (Part part : parts) {
        if (isDue(part)) {
          due.add(part);
        }
      }
      if (!due.isEmpty()) {
        StackRoom.require();
        retransform(due, afterwards);
      }
    } finally {
      while (locked > 0) {
        inLockOrder.get(--locked).entry().lock.unlock();
      }
    }
  }

  /**
   * Retransforms classes whose requested changes stay as they are. Unlike {@link #run}, it changes
   * all or none.
   */
  static void refit(AgentPowers powers, LiveWeaver weaver, List<Class<?>> types) {
    LiveWeaver.LastPass last = weaver.watchPasses();
    try {
      powers.retransform(types);
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      // The JVM checks each class before it passes on the next, so the last one is at fault.
      Class<?> refused =
          types.stream()
              .filter(type -> Types.nameOf(type).equals(last.name))
              .findFirst()
              .orElse(types.get(0));
      if (e instanceof UnsupportedOperationException && weaver.describe(refused).wasWovenAtLoad()) {
        throw Problems.error(
            refused.getName()
                + " cannot be changed while it runs. It would be woven with other members, as when an attribute gains or loses its initialiser.",
            refused.getName(),
            "Make that change with a mixin, or restart with the new version.");
      }
      throw requireNonNull(failureOf(refused, new LiveWeaver.Outcome(last.failure), e));
    } finally {
      weaver.stopWatching();
    }
  }

  private static boolean isDue(Part part) {
    RequestedChange present = part.entry().requested;
    LoadTimeChanges atLoad = part.entry().description.atLoad();
    if (atLoad.failure() != null) {
      throw new WeaveException(atLoad.failure());
    }
    return (present == null && !atLoad.seen())
        || !atLoad.cover(present == null ? RequestedChange.CODE : present, part.change());
  }

  private void retransform(List<Part> batch, BiConsumer<Class<?>, WovenClass> afterwards) {
    List<Earlier> earlier = new ArrayList<>();
    List<Class<?>> types = new ArrayList<>();
    for (Part part : batch) {
      ClassRecord entry = part.entry();
      RequestedChange present = entry.requested;
      earlier.add(new Earlier(part, present, entry.description));
      entry.requested = present == null ? part.change() : present.and(part.change());
      entry.lastPass = null;
      types.add(part.type());
    }
    Throwable refusal = null;
    try {
      powers.retransform(types);
    } catch (RuntimeException | LinkageError | VirtualMachineError e) {
      refusal = e;
    }
    WeaveException failure = null;
    for (Earlier each : earlier) {
      ClassRecord entry = each.part().entry();
      WeaveException own = failureOf(each.part().type(), entry.lastPass, refusal);
      if (own != null) {
        entry.requested = each.requested();
        entry.description = each.description();
        failure = failure == null ? own : failure;
      }
      afterwards.accept(each.part().type(), each.description());
    }
    if (refusal != null && batch.size() > 1) {
      // The JVM has changed no class, and does not say which one it refused. Halving finds out.
      retransform(batch.subList(0, batch.size() / 2), afterwards);
      retransform(batch.subList(batch.size() / 2, batch.size()), afterwards);
    } else if (failure != null) {
      throw failure;
    }
  }

  private static @Nullable WeaveException failureOf(
      Class<?> type, LiveWeaver.@Nullable Outcome pass, @Nullable Throwable refusal) {
    Throwable inWeaver = pass == null ? null : pass.failure();
    if (inWeaver instanceof WeaveException known) {
      return new WeaveException(String.valueOf(known.getMessage()), known.getCause());
    }
    if (inWeaver != null) {
      return new WeaveException("Cannot change " + type.getName() + ": " + inWeaver, inWeaver);
    }
    if (refusal != null) {
      return new WeaveException(
          "The JVM refused to change " + type.getName() + ": " + refusal, refusal);
    }
    return pass != null
        ? null
        : new WeaveException(
            "The JVM did not pass "
                + type.getName()
                + " to the agent, so the class is unchanged.\n  Apply the patch outside any class file transformer.");
  }
}

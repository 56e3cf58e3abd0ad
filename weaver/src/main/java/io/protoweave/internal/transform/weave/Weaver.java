package io.protoweave.internal.transform.weave;

import static java.util.Objects.requireNonNull;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.StackRoom;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.BodyCopyRules;
import io.protoweave.internal.transform.emit.ClassOutput;
import io.protoweave.internal.transform.emit.FailingInitialiser;
import io.protoweave.internal.transform.emit.OuterAgentBypass;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.plan.MistakeChecks;
import io.protoweave.internal.transform.plan.UnmarkedAnnotations;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;

/**
 * A function from class bytes to class bytes. It reads other classes through a pool, loads none,
 * prints nothing and remembers nothing of what it has woven, so it could run in a build as well.
 */
public final class Weaver {
  private static final Result NOTHING = new Result(null, WovenClass.UNTOUCHED, List.of());

  private Weaver() {}

  /**
   * A woven class.
   *
   * @param bytes null if the class needs no change
   * @param messages warnings and errors for the user
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Result(byte @Nullable [] bytes, WovenClass description, List<String> messages) {}

  /**
   * Weaves a class that is being defined. A class that cannot be woven, such as a marked class that
   * breaks a rule, is returned in a form that fails on first use. If it was to be woven only for a
   * waiting patch, it is left unchanged instead.
   *
   * @param awaited whether a patch is waiting for the class
   * @param debugged whether a debugger may set breakpoints, which rules out copies of code
   */
  public static Result define(ClassPool pool, byte[] bytes, boolean awaited, boolean debugged) {
    ClassReader reader = ConstantPool.openAnyVersion(bytes);
    Set<String> apiNames = ConstantPool.apiNames(reader);
    ClassKind kind = pool.kind(reader, apiNames);
    List<String> messages =
        kind == ClassKind.PLAIN && !apiNames.isEmpty()
            ? UnmarkedAnnotations.warnings(reader, apiNames)
            : List.of();
    boolean needsNothing = kind == ClassKind.PLAIN && !usesApi(pool, reader, apiNames);
    if (needsNothing && !awaited) {
      return messages.isEmpty() ? NOTHING : new Result(null, WovenClass.UNTOUCHED, messages);
    }
    StackRoom.require();
    String name = reader.getClassName();
    pool.show(name, bytes);
    List<String> all = new ArrayList<>(messages);
    try {
      WeavingPass pass =
          new WeavingPass(
              pool,
              plan(pool, name, kind, awaited, debugged, all),
              bytes,
              RequestedChange.CODE,
              debugged);
      byte[] woven = pass.write(awaited);
      return new Result(woven, pass.describe(), all);
    } catch (RuntimeException | LinkageError e) {
      String message =
          "Cannot weave "
              + Types.spell(name)
              + ": "
              + (e instanceof WeaveException ? e.getMessage() : e.toString());
      all.add(message);
      // A class that was woven only for a waiting patch is left unchanged, rather than made to
      // fail.
      return needsNothing
          ? new Result(null, WovenClass.UNTOUCHED, all)
          : new Result(
              FailingInitialiser.apply(bytes, message),
              WovenClass.of(LoadTimeChanges.withoutMembers(true, false, message), Set.of()),
              all);
    }
  }

  private static LoadTimeChanges plan(
      ClassPool pool,
      String name,
      ClassKind kind,
      boolean awaited,
      boolean debugged,
      List<String> messages) {
    String subtype = kind == ClassKind.MARKED ? pool.loadedBefore(name) : null;
    if (subtype != null) {
      throw Problems.error(
          "Its subtype "
              + Types.spell(subtype)
              + " was taken for unmarked, because its class file could not be read then.",
          String.valueOf(pool.loader()),
          "Let the loader serve class files as resources, or load supertypes first.");
    }
    ClassPlan plan = kind == ClassKind.MARKED ? ClassPlan.of(pool, name) : null;
    if (plan == null || !plan.marked()) {
      return LoadTimeChanges.withoutMembers(true, awaited, null);
    }
    Problems mistakes = new Problems();
    MistakeChecks.ofClass(plan, mistakes);
    messages.addAll(mistakes.asWarnings());
    return LoadTimeChanges.ofMarked(plan, awaited, debugged);
  }

  /**
   * Weaves a loaded class again, repeating its earlier changes and adding the requested one.
   *
   * @param hasArrived whether an awaited class has already reported its initialisation
   * @throws WeaveException if the change does not fit the class
   */
  public static Result reweave(
      ClassPool pool,
      WovenClass before,
      byte[] bytes,
      RequestedChange change,
      boolean hasArrived,
      boolean debugged) {
    String failure = before.atLoad().failure();
    if (failure != null) {
      return new Result(FailingInitialiser.apply(bytes, failure), before, List.of());
    }
    WeavingPass pass = new WeavingPass(pool, before.atLoad(), bytes, change, debugged);
    byte[] woven = pass.write(before.atLoad().awaited() && !hasArrived);
    return new Result(woven, pass.describeAfter(before, change), List.of());
  }

  /**
   * Gives a class the {@link OuterAgentBypass} where it needs one, and otherwise returns null.
   *
   * @param woven the description of the class, which has kept its input
   * @param theirs what another agent has made of the woven class
   */
  public static byte @Nullable [] bypassOuterAgent(
      ClassPool pool, WovenClass woven, byte[] theirs, boolean debugged) {
    WeavingPass pass =
        new WeavingPass(
            pool, woven.atLoad(), requireNonNull(woven.input()), woven.changes(), debugged);
    ClassNode ours = ClassParser.tree(new ClassReader(requireNonNull(pass.write(false))));
    ClassNode bodies = pass.withoutHooks();
    ClassReader reader = new ClassReader(theirs);
    ClassNode node = ClassParser.tree(reader);
    boolean changed = false;
    for (Map.Entry<String, HookForm> hook : woven.changes().hooks().entrySet()) {
      String key = hook.getKey();
      if (hook.getValue().wraps() && woven.hasBodyCopies()) {
        changed |= OuterAgentBypass.restoreCopy(node, ours, key);
      } else if (hook.getValue().wraps()
          && !woven.members().hasEntry(key)
          && woven.verdictOn(key) != BodyCopyRules.Verdict.ALWAYS) {
        changed |= OuterAgentBypass.add(node, ours, bodies, key);
      }
    }
    return changed ? ClassOutput.write(node, reader) : null;
  }

  static boolean usesApi(ClassPool pool, ClassReader reader, Set<String> apiNames) {
    try {
      return apiNames.contains(ApiNames.SUPER)
          || apiNames.contains(ApiNames.STATE)
          || pool.isNestedInKnown(reader.getClassName(), ClassKind.MIXIN)
          || ManagedFields.areUsedBy(pool, reader);
    } catch (RuntimeException unreadableNestmate) {
      // Weaving will hit the same error, and report it properly.
      return true;
    }
  }
}

package io.protoweave.internal.transform.weave;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.AccessorEmitter;
import io.protoweave.internal.transform.emit.ArrivalChecks;
import io.protoweave.internal.transform.emit.BodyCopyRules;
import io.protoweave.internal.transform.emit.ClassOutput;
import io.protoweave.internal.transform.emit.CodeRewriter;
import io.protoweave.internal.transform.emit.DirectAdviceEmitter;
import io.protoweave.internal.transform.emit.DirectInitEmitter;
import io.protoweave.internal.transform.emit.FieldEmitter;
import io.protoweave.internal.transform.emit.HookEmitter;
import io.protoweave.internal.transform.emit.InitCallEmitter;
import io.protoweave.internal.transform.emit.InitialiserExtractor;
import io.protoweave.internal.transform.emit.JdkCallbacks;
import io.protoweave.internal.transform.emit.MemberEmitter;
import io.protoweave.internal.transform.emit.SerialVersion;
import io.protoweave.internal.transform.emit.Unweaver;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LoadTimeStack;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import io.protoweave.internal.transform.read.KotlinMethod;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;

/** One pass over one class. It runs the emitters in the required order. */
final class WeavingPass {
  private final ClassPool pool;
  private final LoadTimeChanges atLoad;
  private final byte[] bytes;
  private final ClassReader reader;
  private final RequestedChange wanted;
  private final boolean debugged;

  /**
   * The keys of the methods that a hook, advice or an arrival check would push past the JVM's size
   * limit.
   */
  private final Set<String> oversized = new HashSet<>();

  private final Map<String, BodyCopyRules.Verdict> verdicts = new HashMap<>();
  private boolean changed;
  private Set<String> twins = Set.of();
  private List<String> fieldOrder = List.of();
  private Map<Long, Long> serialVersions = Map.of();
  private @Nullable Long compiledSerialVersion;

  WeavingPass(
      ClassPool pool,
      LoadTimeChanges atLoad,
      byte[] bytes,
      RequestedChange requested,
      boolean debugged) {
    this.pool = pool;
    this.atLoad = atLoad;
    this.bytes = bytes;
    reader = new ClassReader(bytes);
    this.wanted = atLoad.with(requested);
    this.debugged = debugged;
  }

  /**
   * Returns the woven class, or null if nothing has changed. If a method outgrows the JVM's size
   * limit, the pass starts over, and gives that method no arrival check and a hook in place of its
   * code. If that cannot help, it throws.
   *
   * @param isAwaited whether a patch is still waiting for the class to report itself
   */
  byte @Nullable [] write(boolean isAwaited) {
    boolean onlyHooks = needsOnlyHooks();
    while (true) {
      ClassNode node =
          onlyHooks ? ClassParser.tree(reader, wanted.hooks().keySet(), 0) : withoutHooks();
      addHooks(node);
      boolean checksArrival = isAwaited && ArrivalChecks.mayRunEarly(pool, node.name);
      if (checksArrival) {
        ArrivalChecks.inEachMethod(node, oversized);
      }
      keepFieldOrder(node);
      if (compiledSerialVersion != null) {
        long woven = SerialVersion.compute(node);
        serialVersions =
            woven == compiledSerialVersion ? Map.of() : Map.of(woven, compiledSerialVersion);
      }
      try {
        if (!changed) {
          return null;
        }
        return onlyHooks ? ClassOutput.writeMethods(node, reader) : ClassOutput.write(node, reader);
      } catch (MethodTooLargeException e) {
        String key = e.getMethodName() + e.getDescriptor();
        boolean isLayered = wanted.hooks().containsKey(key) || atLoad.stacks().containsKey(key);
        if (!(checksArrival || isLayered) || !oversized.add(key)) {
          throw ClassOutput.tooLarge(node.name, e.getMethodName());
        }
      }
    }
  }

  /** Whether all but the hooked methods can be copied unread, as for most classes of a library. */
  private boolean needsOnlyHooks() {
    return !atLoad.seen()
        && !wanted.constructors()
        && wanted.superCalls().isEmpty()
        && pool.kind(reader.getClassName()) == ClassKind.PLAIN
        && !Weaver.usesApi(pool, reader, ConstantPool.apiNames(reader));
  }

  /** Describes the result of a load-time pass, after {@link #write}. */
  WovenClass describe() {
    return WovenClass.of(atLoad.withOutput(fieldOrder, serialVersions), twins, bytes);
  }

  /** Describes the result of a later pass, after {@link #write}. */
  WovenClass describeAfter(WovenClass before, RequestedChange requested) {
    return before.rewoven(bytes, requested, Map.copyOf(verdicts));
  }

  ClassNode withoutHooks() {
    ClassNode node = ClassParser.tree(reader);
    byte[] asLoaded = atLoad.seen() ? pool.bytes(node.name) : null;
    if (asLoaded != null && !Arrays.equals(asLoaded, bytes)) {
      Unweaver.restore(node, asLoaded, atLoad.members().interfaces());
    }
    ClassPlan plan = atLoad.marked() ? ClassPlan.of(pool, node.name) : null;
    if (atLoad.seen()
        && SerialVersion.isComputed(pool, pool.get(node.name))
        && (plan != null || atLoad.awaited() || pool.kind(node.name) == ClassKind.MIXIN)) {
      keepSerialVersion(node);
    }
    if (atLoad.awaited()) {
      ArrivalChecks.inInitialiser(node);
      changed = true;
    }

    if (plan != null && !AttributeInfo.declaredBy(plan.info()).isEmpty()) {
      AccessorEmitter.add(pool, node, plan.info());
      InitialiserExtractor.extract(node, plan.info());
    }
    changed |= FieldEmitter.rewrite(pool, node);
    rewriteCode(node);
    HookEmitter.relinkSuperCalls(node, wanted.superCalls());
    changed |= !wanted.superCalls().isEmpty();
    if (plan != null) {
      MemberEmitter emitter = new MemberEmitter(node, plan);
      emitter.add(atLoad.members());
      emitter.watchClones();
      if (atLoad.copiesBodies()) {
        emitter.copyBodies(atLoad.members());
      }
      changed = true;
    }
    return node;
  }

  /**
   * Preserves the default {@code serialVersionUID}, normally by adding the field. If its name is
   * taken, or an interface would pass the field on to its classes, {@link JdkCallbacks} supplies
   * the version instead.
   */
  private void keepSerialVersion(ClassNode node) {
    ClassInfo info = pool.get(node.name);
    if (info.field(SerialVersion.FIELD) == null && !info.isInterface()) {
      SerialVersion.pin(node);
    } else {
      compiledSerialVersion = SerialVersion.compute(node);
    }
  }

  /**
   * A retransformation must keep the order of fields. Flight Recorder adds its own after ours as a
   * class loads, but before ours on a retransformation.
   */
  private void keepFieldOrder(ClassNode node) {
    if (!atLoad.seen()) {
      return;
    }
    Map<String, FieldNode> fields = new LinkedHashMap<>();
    for (FieldNode field : node.fields) {
      fields.put(field.name + ";" + field.desc, field);
    }
    fieldOrder = List.copyOf(fields.keySet());
    node.fields.clear();
    for (String key : atLoad.fieldOrder()) {
      FieldNode field = fields.remove(key);
      if (field != null) {
        node.fields.add(field);
      }
    }
    node.fields.addAll(fields.values());
  }

  private void rewriteCode(ClassNode node) {
    if (pool.kind(node.name) == ClassKind.MIXIN) {
      // A debugger would miss a breakpoint in a twin, and could not show its target.
      twins = CodeRewriter.rewriteMixin(pool, node, atLoad.seen(), atLoad.seen() && !debugged);
      changed = true;
    } else if (!Types.isJdk(node.name)) {
      Problems problems = new Problems();
      changed |= CodeRewriter.rewrite(pool, node, problems);
      problems.throwIfAny();
    }
  }

  private void addHooks(ClassNode node) {
    for (Map.Entry<String, LoadTimeStack> stack : atLoad.stacks().entrySet()) {
      String key = stack.getKey();
      if (oversized.contains(key) && !wanted.hooks().containsKey(key)) {
        addHook(node, key, stack.getValue().form());
      } else if (!wanted.hooks().containsKey(key)) {
        requireBody(DirectAdviceEmitter.add(node, key, stack.getValue().direct()), node, key);
      }
    }
    for (Map.Entry<String, HookForm> hook : wanted.hooks().entrySet()) {
      addHook(node, hook.getKey(), hook.getValue());
    }
    if (wanted.constructors() || atLoad.runsInits()) {
      addInits(node);
    }
  }

  private void addInits(ClassNode node) {
    ClassPlan plan =
        pool.kind(node.name) == ClassKind.MARKED ? ClassPlan.of(pool, node.name) : null;
    if (wanted.constructors() || !DirectInitEmitter.add(node, requireNonNull(plan))) {
      InitCallEmitter.add(node, plan != null && plan.isSingleton());
    }
    changed = true;
  }

  private void addHook(ClassNode node, String key, HookForm form) {
    boolean isOversized = oversized.contains(key);
    if ((form.wraps() || isOversized) && !atLoad.marked() && !debugged) {
      BodyCopyRules.Verdict verdict = BodyCopyRules.of(pool, node, key);
      if (verdict != BodyCopyRules.Verdict.NEVER) {
        verdicts.put(key, verdict);
      }
    }
    if (isOversized && !canLoseItsCode(key)) {
      throw ClassOutput.tooLarge(node.name, nameIn(key));
    }
    requireBody(
        (isOversized || atLoad.members().hasEntry(key))
            ? HookEmitter.replaceBody(node, key, form.and(HookForm.WRAPPING))
            : HookEmitter.hook(node, key, form, !debugged),
        node,
        key);
    changed = true;
  }

  /** Whether a copy can stand in for a body on every call, the resumptions of Kotlin included. */
  private boolean canLoseItsCode(String key) {
    return (atLoad.copiesBodies() || verdicts.get(key) == BodyCopyRules.Verdict.ALWAYS)
        && !key.endsWith(KotlinMethod.SUSPEND_SUFFIX);
  }

  private static void requireBody(boolean hasBody, ClassNode node, String key) {
    if (!hasBody) {
      throw Problems.error(
          "The loaded class has no body for " + nameIn(key) + ", though its class file has.",
          Types.spell(node.name),
          "The file has changed since the class was loaded; put it back, or restart.");
    }
  }

  private static String nameIn(String key) {
    return key.substring(0, key.indexOf('('));
  }
}

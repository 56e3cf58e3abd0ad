package io.protoweave.internal.runtime.link;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.WeaveException;
import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.runtime.stack.FixedCallSite;
import io.protoweave.internal.runtime.stack.HookLocation;
import io.protoweave.internal.runtime.stack.LayerShape;
import io.protoweave.internal.runtime.stack.MethodHook;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.runtime.stack.StackStep;
import io.protoweave.internal.runtime.step.StackTypes;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Links the call sites of a hook, which tell a real method what its stack is. */
final class HookLinker {
  private final ClassStacks owner;
  private final MethodHook hook;
  private final MethodSlot slot;
  private final SiteSpec spec;
  private final HookForm form;
  private final StackType type;

  HookLinker(ClassStacks owner, SiteSpec spec) {
    this.owner = owner;
    this.spec = spec;
    hook = owner.hook(spec.methodKey());
    slot = owner.plan().table().namedBy(spec);
    form = HookForm.decode(spec.shape());
    type = form.stackType(spec.member().descriptor());
  }

  /** Links a site of the kind {@code STACK} or {@code WHOLE_STACK}. */
  CallSite stackSite(MethodType siteType) {
    return FixedCallSite.on(hook, siteType, () -> chooseStack(siteType));
  }

  /** Links a hook as its first call will, which leaves its stack ready in its class. */
  static void linkAhead(HookLocation location) {
    MethodInfo method = location.method();
    HookForm form = requireNonNull(Jvm.describe(location.owner().type()).formOf(method.key()));
    MemberRef member = new MemberRef(method.owner(), method.name(), method.descriptor());
    int opcode = method.is(ACC_STATIC) ? INVOKESTATIC : INVOKEVIRTUAL;
    new HookLinker(
            location.owner(), new SiteSpec(SiteKind.STACK, opcode, member, form.encode(), false))
        .stackSite(MethodType.genericMethodType(form.byReceiver() ? 2 : 0));
  }

  CallSite noStackSite(MethodType siteType) {
    return new ConstantCallSite(returning(StackTypes.none(type), siteType));
  }

  CallSite ownLayersSite(MethodType siteType) {
    return FixedCallSite.on(
        hook,
        siteType,
        () -> hook.servesObjects() ? ReceiverTests.ownLayers(hook) : MethodHandles.empty(siteType));
  }

  /**
   * Returns the stack of a hook that no patch has touched, for a table site. Returns null if a
   * patch has, since the stack may then differ between calls.
   */
  @Nullable Object constantStack() {
    if (spec.kind() == SiteKind.NO_STACK) {
      return StackTypes.none(type);
    }
    if (hook.isUsed() || hook.reentry().isStarted() || OutgrownHooks.frozen(hook, form) != null) {
      return null;
    }
    return spec.kind() == SiteKind.WHOLE_STACK || hasLayers()
        ? stackOf(StackPosition.inherited(owner))
        : StackTypes.none(type);
  }

  /** Links the site that an {@code OuterAgentBypass} starts with. */
  static CallSite reentersSite(MethodHook hook, MethodType siteType) {
    return FixedCallSite.on(
        hook,
        siteType,
        () -> Objects.requireNonNullElse(hook.reentry().taker(), MethodHandles.empty(siteType)));
  }

  /**
   * Returns the site's target, which starts as a constant: the owner's own stack. Tests for
   * subclasses, for objects with layers and for a re-entry are added only while they are needed, so
   * the common case pays for none of them.
   */
  private MethodHandle chooseStack(MethodType siteType) {
    boolean isWhole = spec.kind() == SiteKind.WHOLE_STACK;
    List<StackStep> frozen = OutgrownHooks.frozen(hook, form);
    if (frozen == null && !isWhole && !hasLayers()) {
      return returning(StackTypes.none(type), siteType);
    }
    // Interface layers depend on the receiver's class, so only the tests below lead to them.
    StackPosition own = StackPosition.inherited(owner);
    MethodHandle target = returning(frozen == null ? stackOf(own) : stack(own, frozen), siteType);
    if (form.byReceiver()) {
      target = ReceiverTests.bySubtype(hook, target, this::forClass);
      target = ReceiverTests.byOwnLayers(hook, target, this::forShape);
    } else if (frozen == null && (hook.servesObjects() || !hook.subtypes().isEmpty())) {
      throw outgrown();
    }
    MethodHandle reenters = isWhole ? null : hook.reentry().taker();
    return reenters == null
        ? target
        : MethodHandles.guardWithTest(reenters, returning(StackTypes.none(type), siteType), target);
  }

  private boolean hasLayers() {
    return hook.isUsed()
        || Jvm.describe(owner.type()).atLoad().stacks().containsKey(spec.methodKey());
  }

  /**
   * Returns the stack for a receiver of a subclass. If the receiver's class overrides the method,
   * the call came here through {@code super}, and the layers down to that override have already
   * run. So the stack starts at the first class that inherits this very method.
   */
  private Object forClass(ClassStacks receiver) {
    for (ClassStacks level : receiver.lineage()) {
      if (!level.type().isInterface() && entersHere(level)) {
        return stackOf(
            level == receiver ? StackPosition.top(level) : StackPosition.inherited(level));
      }
    }
    return stackOf(StackPosition.inherited(owner));
  }

  private Object forShape(LayerShape shape) {
    StackPosition top = StackPosition.top(shape);
    return entersHere(shape.stacks()) ? stack(top, top.steps(slot)) : forClass(shape.stacks());
  }

  private boolean entersHere(ClassStacks stacks) {
    HookLocation location = HookLocation.of(stacks, slot);
    return location != null && location.hook() == hook;
  }

  /** A class keeps the stack until its layers change, so a hook that is linked again reuses it. */
  private Object stackOf(StackPosition top) {
    return top.stacks()
        .memo(
            List.of(hook, spec.kind(), spec.shape(), top.isAboveClass()),
            Object.class,
            new Supplier<>() {
              @Override
              public Object get() {
                return stack(top, top.steps(slot));
              }
            });
  }

  private Object stack(StackPosition top, List<StackStep> steps) {
    List<StackStep.Wrap> advice = StackComposer.leadingAdvice(steps);
    if (spec.kind() == SiteKind.STACK && runsInPlace(top, steps, advice)) {
      Supplier<Object> inPlace =
          new Supplier<>() {
            @Override
            public Object get() {
              return StepLinker.inPlace(advice, type);
            }
          };
      return top.own().isEmpty() && OutgrownHooks.frozen(hook, form) == null
          ? top.stacks().memo(keyOf(advice), Object.class, inPlace)
          : inPlace.get();
    }
    if (form.wraps()) {
      return StackComposer.compose(top, slot, steps);
    }
    throw outgrown();
  }

  private boolean runsInPlace(
      StackPosition top, List<StackStep> steps, List<StackStep.Wrap> advice) {
    for (StackStep.Wrap wrap : advice) {
      HookForm needed = wrap.advice().hookForm();
      if (needed.wraps() || !form.covers(needed)) {
        return false;
      }
    }
    return steps.get(advice.size()) instanceof StackStep.Body body
        && body.owner() == owner
        && (!form.wraps() || StackComposer.isPlain(top, slot, steps));
  }

  /**
   * The error for a call that has been in an old version of the method for longer than {@link
   * OutgrownHooks} allows.
   */
  private WeaveException outgrown() {
    return Problems.error(
        "This call of "
            + slot.qualified()
            + " was held up as it began, and a patch has replaced the method meanwhile. It cannot run the new layers.",
        slot.top().place(),
        "Call the method again.");
  }

  /**
   * Advice that takes and returns nothing is the same code on every method, so all the methods that
   * a wildcard matches share one stack.
   */
  private List<Object> keyOf(List<StackStep.Wrap> advice) {
    List<Object> key = new ArrayList<>(List.of(type.name()));
    for (StackStep.Wrap wrap : advice) {
      MethodInfo method = requireNonNull(wrap.advice().method());
      key.addAll(
          List.of(wrap.source().type(), wrap.advice().kind(), method.owner(), method.name()));
      if (!method.descriptor().equals("()V")) {
        key.add(hook);
      }
    }
    return key;
  }

  private static MethodHandle returning(Object stack, MethodType siteType) {
    return MethodHandles.dropArguments(
        MethodHandles.constant(Object.class, stack), 0, siteType.parameterList());
  }
}

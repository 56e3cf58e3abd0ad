package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.DUP_X1;
import static org.objectweb.asm.Opcodes.H_INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.H_INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.H_NEWINVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Rewrites code that was compiled against the wanted versions of classes, so that it runs on the
 * loaded ones.
 */
public final class Relinker {
  private static final String LOOKUP = "java/lang/invoke/MethodHandles.lookup";

  /**
   * Factories that look for their caller on the stack, and that have an overload which takes the
   * class.
   */
  private static final Pattern NAMED_AFTER_THE_CALLER =
      Pattern.compile("org/apache/logging/log4j/LogManager\\.get(Formatter)?Logger");

  private final VersionView view;
  private final String host;
  private final Companion companion;

  /**
   * Whether the host's own added methods are going into this companion, so that they can be called
   * directly.
   */
  private final boolean holdsAddedMethods;

  public Relinker(VersionView view, String host, Companion companion, boolean holdsAddedMethods) {
    this.view = view;
    this.host = host;
    this.companion = companion;
    this.holdsAddedMethods = holdsAddedMethods;
  }

  /** Relinks a method that stays in its class, and returns whether anything changed. */
  public boolean inPlace(MethodNode method) {
    return relink(method, new Redirects(view, host, false));
  }

  /** Relinks a method of the host, and adds it to the companion. */
  public void moveToCompanion(MethodNode method) {
    relink(method, new Redirects(view, host, true));
    companion.add(method);
  }

  private boolean relink(MethodNode method, Redirects redirects) {
    MethodInsnNode initialising = Nodes.initialisingCall(method);
    if (initialising != null) {
      ConstructorCode.collectEarlyWrites(method, initialising, redirects);
    }
    boolean isEarly = initialising != null;
    boolean changed = false;
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      isEarly &= !instruction.equals(initialising);
      if (instruction instanceof FieldInsnNode use) {
        // No other thread can see the object yet, and a constructor may write its final fields.
        boolean staysPlain =
            isEarly
                && use.getOpcode() == PUTFIELD
                && use.owner.equals(host)
                && !redirects.isAdded(use);
        changed |= !staysPlain && replace(method, use, redirects.of(use, method));
      } else if (instruction instanceof MethodInsnNode call) {
        changed |=
            call.name.equals(Nodes.CONSTRUCTOR)
                ? ConstructorCode.relinkCall(method, call, call.equals(initialising), redirects)
                : relinkCall(method, call, redirects);
      } else if (instruction instanceof InvokeDynamicInsnNode site
          && site.bsm.getOwner().endsWith("/LambdaMetafactory")) {
        changed |= relinkLambda(site, redirects);
      }
    }
    return changed;
  }

  private boolean relinkCall(MethodNode method, MethodInsnNode call, Redirects redirects) {
    MethodInfo wanted = redirects.resolve(call);
    if (redirects.inCompanion() && keepCaller(method, call, wanted)) {
      return true;
    }
    boolean clones =
        call.getOpcode() != INVOKESTATIC
            && view.mayCloneAddedFields(Bytecode.ref(call), host, view.pool());
    if (clones) {
      method.instructions.insertBefore(call, new InsnNode(DUP));
      method.instructions.insert(
          call,
          Bytecode.of(
              new InsnNode(DUP_X1),
              EditOperation.CLONED
                  .site(host)
                  .instruction(Type.VOID_TYPE, List.of(Types.OBJECT, Types.OBJECT))));
    }
    Handle direct = wanted == null ? null : inOwnCompanion(wanted);
    if (direct != null) {
      method.instructions.set(
          call,
          new MethodInsnNode(INVOKESTATIC, direct.getOwner(), direct.getName(), direct.getDesc()));
      return true;
    }
    return replace(method, call, wanted == null ? null : redirects.of(call, wanted)) || clones;
  }

  /**
   * Lets a method that asks who is calling it find the host, and not its companion. Returns false
   * for any other method.
   */
  private boolean keepCaller(MethodNode method, MethodInsnNode call, @Nullable MethodInfo wanted) {
    String name = call.owner + "." + call.name;
    if (name.equals(LOOKUP)) {
      return replace(method, call, EditOperation.LOOKUP.site(host));
    }
    if (wanted != null
        && wanted.has(ApiNames.CALLER_SENSITIVE)
        && wanted.is(ACC_PUBLIC)
        && call.getOpcode() != INVOKESPECIAL) {
      return replace(
          method, call, EditOperation.AS_HOST.site(host, call.getOpcode(), Bytecode.ref(call)));
    }
    boolean canTakeTheClass =
        call.desc.startsWith("()") && NAMED_AFTER_THE_CALLER.matcher(name).matches();
    if (canTakeTheClass) {
      method.instructions.insertBefore(call, new LdcInsnNode(Type.getObjectType(host)));
      call.desc = "(Ljava/lang/Class;" + call.desc.substring(1);
    }
    return canTakeTheClass;
  }

  /**
   * Returns an added method of the host itself that nothing can override, or null for any other.
   */
  private @Nullable Handle inOwnCompanion(MethodInfo wanted) {
    return holdsAddedMethods
            && wanted.owner().equals(host)
            && wanted.is(ACC_STATIC | ACC_PRIVATE)
            && view.isAdded(wanted)
        ? companion.handleOf(
            new MemberRef(host, wanted.name(), wanted.descriptor()), wanted.is(ACC_STATIC))
        : null;
  }

  private static boolean replace(
      MethodNode method, AbstractInsnNode instruction, @Nullable SiteSpec site) {
    if (site != null) {
      method.instructions.insert(
          instruction,
          EditOperation.call(site, Bytecode.result(instruction), Bytecode.operands(instruction)));
      method.instructions.remove(instruction);
    }
    return site != null;
  }

  /**
   * The JDK makes a lambda only from a real method, so one that needs a call site gets a bridge in
   * the companion.
   */
  private boolean relinkLambda(InvokeDynamicInsnNode site, Redirects redirects) {
    if (site.bsmArgs.length < 2 || !(site.bsmArgs[1] instanceof Handle target)) {
      return false;
    }
    MethodInsnNode call =
        new MethodInsnNode(
            opcodeOf(target),
            target.getOwner(),
            target.getName(),
            target.getDesc(),
            target.isInterface());
    MethodInfo wanted = redirects.resolve(call);
    if (wanted == null) {
      return false;
    }
    boolean constructs = target.getTag() == H_NEWINVOKESPECIAL;
    Handle replacement = inOwnCompanion(wanted);
    if (replacement == null
        && (constructs
            ? ConstructorCode.staysAsItIs(wanted, redirects)
            : redirects.of(call, wanted) == null)) {
      return false;
    }
    Type[] captured = Type.getArgumentTypes(site.desc);
    // The JDK wants each captured value to have exactly the type of its parameter.
    if (replacement == null
        || !replacement.getDesc().startsWith("(" + Types.form(List.of(captured)))) {
      replacement = bridge(call, constructs, captured);
    }
    site.bsmArgs = site.bsmArgs.clone();
    site.bsmArgs[1] = replacement;
    return true;
  }

  private Handle bridge(MethodInsnNode call, boolean constructs, Type[] captured) {
    List<Type> parameters = new ArrayList<>(List.of(Type.getArgumentTypes(call.desc)));
    if (!constructs && call.getOpcode() != INVOKESTATIC) {
      parameters.add(0, captured.length > 0 ? captured[0] : Type.getObjectType(call.owner));
    }
    Type result = constructs ? Type.getObjectType(call.owner) : Type.getReturnType(call.desc);
    MethodNode bridge = companion.newBridge(Types.descriptor(result, parameters));
    if (constructs) {
      bridge.instructions.add(Bytecode.of(new TypeInsnNode(NEW, call.owner), new InsnNode(DUP)));
    }
    bridge.instructions.add(Bytecode.load(parameters, 0));
    bridge.instructions.add(Bytecode.of(call, new InsnNode(result.getOpcode(IRETURN))));
    bridge.maxLocals = Type.getArgumentsAndReturnSizes(bridge.desc) >> 2;
    relink(bridge, new Redirects(view, host, true));
    return companion.handleOf(bridge);
  }

  private static int opcodeOf(Handle target) {
    return switch (target.getTag()) {
      case H_INVOKESTATIC -> INVOKESTATIC;
      case H_INVOKEVIRTUAL -> INVOKEVIRTUAL;
      case H_INVOKEINTERFACE -> INVOKEINTERFACE;
      default -> INVOKESPECIAL;
    };
  }
}

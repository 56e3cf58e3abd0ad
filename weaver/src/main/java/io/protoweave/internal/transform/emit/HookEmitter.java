package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.GOTO;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.POP;

import io.protoweave.internal.protocol.HookForm;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.StackType;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Writes hooks. A hook fetches the method's current stack from a call site, and calls it through
 * its {@link StackType}. The body stays where it is. In its largest {@link HookForm}, a hook reads:
 *
 * <pre>{@code
 * Object layers = OWN_LAYERS(this);
 * ProtoweaveStack stack = STACK(layers, this);
 * if (stack.wraps) return stack.call(layers, this, args);
 * stack.before(layers, this, args);
 * // the code as compiled, where each "return result" has become:
 * return stack.after(result, layers, this, args);
 * }</pre>
 *
 * <p>The stack is fetched once, so a call runs the before and after advice of the same moment.
 */
public final class HookEmitter {
  private final ClassNode owner;
  private final MethodNode method;
  private final HookForm form;
  private final StackType type;
  private final Type result;

  /** The entry code, as far as it has been written. */
  private final InsnList code = new InsnList();

  /** The frame's local variables at the end of {@link #code}. */
  private List<Object> locals;

  private HookEmitter(ClassNode owner, MethodNode method, HookForm form) {
    this.owner = owner;
    this.method = method;
    this.form = form;
    type = form.stackType(method.desc);
    result = Type.getReturnType(method.desc);
    locals = FrameEditor.entries(Bytecode.inputs(owner.name, method));
  }

  /**
   * Gives a method a hook. Returns false if the class has no such method with a body.
   *
   * @param showsLine whether the hook counts as part of the method's first line. That gives it a
   *     line in stack traces, but a breakpoint on that line would be hit in the hook too
   */
  public static boolean hook(ClassNode owner, String key, HookForm form, boolean showsLine) {
    MethodNode method = Bytecode.findBody(owner, key);
    if (method != null) {
      new HookEmitter(owner, method, form).aroundBody(showsLine);
    }
    return method != null;
  }

  /**
   * Replaces a method's code with a call of its stack. The form must be one that wraps. Returns
   * false if the class has no such method with a body.
   */
  public static boolean replaceBody(ClassNode owner, String key, HookForm form) {
    MethodNode method = Bytecode.findBody(owner, key);
    if (method != null) {
      new HookEmitter(owner, method, form).inPlaceOfBody();
    }
    return method != null;
  }

  private void aroundBody(boolean showsLine) {
    if (showsLine) {
      code.add(Bytecode.firstLine(method));
    }
    List<AbstractInsnNode> inputs = inputsAtEntry();
    AbstractInsnNode layers = new InsnNode(ACONST_NULL);
    if (form.byReceiver()) {
      code.add(new VarInsnNode(ALOAD, 0));
      layers = keep(ownLayers(), Types.OBJECT);
    }
    fetchUnlessResuming(layers);
    code.add(new TypeInsnNode(CHECKCAST, type.name()));
    // The stack stays on the operand stack for the entry code, and is stored only for the exits.
    VarInsnNode stack = form.exits() ? keep(new InsnNode(DUP), type.type()) : null;
    if (form.wraps()) {
      callIfWrapping(layers, inputs);
    }
    code.add(
        form.enters()
            ? call(StackType.BEFORE, type.beforeDescriptor(), layers, inputs)
            : Bytecode.of(new InsnNode(POP)));
    if (stack != null) {
      callAtExits(stack, layers, inputs.size());
    }
    method.instructions.insert(code);
  }

  private void inPlaceOfBody() {
    List<AbstractInsnNode> inputs = inputsAtEntry();
    AbstractInsnNode layers = new InsnNode(ACONST_NULL);
    if (form.byReceiver()) {
      int local = Bytecode.size(Bytecode.inputs(owner.name, method));
      code.add(Bytecode.of(new VarInsnNode(ALOAD, 0), ownLayers(), new VarInsnNode(ASTORE, local)));
      layers = new VarInsnNode(ALOAD, local);
    }
    fetch(SiteKind.WHOLE_STACK, layers);
    code.add(new TypeInsnNode(CHECKCAST, type.name()));
    returnCall(layers, inputs);
    Bytecode.replaceBody(owner.name, method, code);
  }

  /** Returns loads of the receiver, if there is one, and of the arguments that the stack takes. */
  private List<AbstractInsnNode> inputsAtEntry() {
    int count = type.parameters().size() + (Bytecode.isStatic(method) ? 0 : 1);
    return List.of(
        Bytecode.load(Bytecode.inputs(owner.name, method).subList(0, count), 0).toArray());
  }

  /** Adds an instruction, stores its result in a new local, and returns the load of that local. */
  private VarInsnNode keep(AbstractInsnNode value, Type valueType) {
    // New locals go after the method's own, whose numbers the message of a NullPointerException may
    // show.
    VarInsnNode load = InPlaceCode.saveOnEntry(method, code, value, valueType);
    locals = FrameEditor.withLocal(locals, load.var, valueType.getInternalName());
    return load;
  }

  /** A resumption of a Kotlin suspend function is not a new call, so it gets the empty stack. */
  private void fetchUnlessResuming(AbstractInsnNode layers) {
    LabelNode resuming = new LabelNode();
    InsnList test = CoroutineResumption.jumpIfResuming(owner, method, resuming, locals);
    if (test == null) {
      fetch(SiteKind.STACK, layers);
      return;
    }
    LabelNode fetched = new LabelNode();
    code.add(test);
    fetch(SiteKind.STACK, layers);
    code.add(new JumpInsnNode(GOTO, fetched));
    mark(resuming);
    code.add(site(SiteKind.NO_STACK).instruction(Types.OBJECT, List.of()));
    mark(fetched, Types.OBJECT_NAME);
  }

  private void fetch(SiteKind kind, AbstractInsnNode layers) {
    List<Type> operands = List.of();
    if (form.byReceiver()) {
      code.add(Bytecode.of(layers.clone(Map.of()), new VarInsnNode(ALOAD, 0)));
      operands = List.of(Types.OBJECT, Types.OBJECT);
    }
    code.add(site(kind).instruction(Types.OBJECT, operands));
  }

  private void callIfWrapping(AbstractInsnNode layers, List<AbstractInsnNode> inputs) {
    LabelNode body = new LabelNode();
    code.add(new InsnNode(DUP));
    code.add(new FieldInsnNode(GETFIELD, type.name(), StackType.WRAPS, "Z"));
    code.add(new JumpInsnNode(IFEQ, body));
    returnCall(layers, inputs);
    mark(body, type.name());
  }

  private void returnCall(AbstractInsnNode layers, List<AbstractInsnNode> inputs) {
    code.add(call(StackType.CALL, type.callDescriptor(), layers, inputs));
    code.add(Bytecode.castTo(result));
    code.add(new InsnNode(result.getOpcode(IRETURN)));
  }

  private void callAtExits(VarInsnNode stack, AbstractInsnNode layers, int inputs) {
    InsnList exit = Bytecode.of(stack.clone(Map.of()));
    exit.add(InPlaceCode.sinkBeneath(result));
    exit.add(
        call(
            StackType.AFTER,
            type.afterDescriptor(),
            layers,
            InPlaceCode.inputsAtExit(owner.name, method, inputs, code)));
    exit.add(Bytecode.castTo(result));
    InPlaceCode.beforeReturns(method, exit);
  }

  /** Returns a call of one of the methods of the stack, which is on the operand stack already. */
  private InsnList call(
      String name,
      String descriptor,
      AbstractInsnNode layers,
      List<? extends AbstractInsnNode> inputs) {
    InsnList call = Bytecode.of(layers.clone(Map.of()));
    if (Bytecode.isStatic(method)) {
      call.add(new InsnNode(ACONST_NULL));
    }
    for (AbstractInsnNode input : inputs) {
      call.add(input.clone(Map.of()));
    }
    call.add(new MethodInsnNode(INVOKEVIRTUAL, type.name(), name, descriptor));
    return call;
  }

  private void mark(LabelNode label, Object... operands) {
    code.add(label);
    if (Bytecode.needsFrames(owner)) {
      code.add(FrameEditor.of(locals, operands));
    }
  }

  private AbstractInsnNode ownLayers() {
    return site(SiteKind.OWN_LAYERS).instruction(Types.OBJECT, List.of(Types.OBJECT));
  }

  private SiteSpec site(SiteKind kind) {
    return new SiteSpec(
        kind,
        Bytecode.isStatic(method) ? INVOKESTATIC : INVOKEVIRTUAL,
        Bytecode.ref(owner.name, method),
        form.encode(),
        false);
  }

  /**
   * Replaces the class's {@code super.m(..)} calls of the named methods with call sites. A hook in
   * a superclass cannot tell {@code super.m()} from {@code this.m()}, so it would run the calling
   * class's layers again.
   */
  public static void relinkSuperCalls(ClassNode owner, Set<String> names) {
    for (MethodNode method : names.isEmpty() ? List.<MethodNode>of() : owner.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction instanceof MethodInsnNode call
            && names.contains(call.name)
            && ClassParser.isSuperCall(owner, method, call)) {
          SiteSpec site =
              SiteSpec.of(
                  SiteKind.JAVA_SUPER,
                  call.itf ? INVOKEINTERFACE : INVOKESPECIAL,
                  Bytecode.ref(call));
          method.instructions.set(
              call, site.instruction(Bytecode.result(call), Bytecode.operands(call)));
        }
      }
    }
  }
}

package io.protoweave.internal.transform.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.Advice;
import io.protoweave.internal.transform.plan.LoadTimeStack;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Writes load-time before and after advice into a method as ordinary calls, as a person would have.
 * {@link LoadTimeStack} decides where that is possible.
 */
public final class DirectAdviceEmitter {
  private final ClassNode owner;
  private final MethodNode method;

  private DirectAdviceEmitter(ClassNode owner, MethodNode method) {
    this.owner = owner;
    this.method = method;
  }

  /** Adds the advice, which is listed outermost first. Returns false if the method has no body. */
  public static boolean add(ClassNode owner, String key, List<Advice> advice) {
    MethodNode method = Bytecode.findBody(owner, key);
    if (method != null) {
      new DirectAdviceEmitter(owner, method).add(advice);
    }
    return method != null;
  }

  private void add(List<Advice> outermostFirst) {
    int receivers = Bytecode.isStatic(method) ? 0 : 1;
    int leading = -1;
    for (Advice advice : outermostFirst) {
      leading = advice.hookForm().exits() ? Math.max(leading, advice.leading()) : leading;
    }
    InsnList entry = Bytecode.firstLine(method);
    entry.add(Unweaver.signature());
    List<VarInsnNode> atExit =
        leading < 0
            ? List.of()
            : InPlaceCode.inputsAtExit(owner.name, method, receivers + leading, entry);
    List<AbstractInsnNode> atEntry =
        List.of(Bytecode.load(Bytecode.inputs(owner.name, method), 0).toArray());
    InsnList exit = new InsnList();
    for (Advice advice : outermostFirst) {
      if (advice.hookForm().exits()) {
        exit.insert(after(advice, atExit));
      } else {
        entry.add(call(advice, null, atEntry));
      }
    }
    if (exit.size() > 0) {
      InPlaceCode.beforeReturns(method, exit);
    }
    method.instructions.insert(entry);
  }

  /** Returns code that finds the result on the operand stack, and leaves the new result there. */
  private InsnList after(Advice advice, List<VarInsnNode> inputs) {
    Type result = Type.getReturnType(method.desc);
    if (Types.isVoid(result)) {
      return call(advice, null, inputs);
    }
    InsnList code = Bytecode.spill(List.of(result), method.maxLocals);
    VarInsnNode load = new VarInsnNode(result.getOpcode(ILOAD), method.maxLocals);
    code.add(call(advice, advice.takesResult() ? load : null, inputs));
    if (Types.isVoid(requireNonNull(advice.method()).returnType())) {
      code.add(load);
    }
    return code;
  }

  private InsnList call(
      Advice advice, @Nullable AbstractInsnNode result, List<? extends AbstractInsnNode> inputs) {
    MethodInfo callee = requireNonNull(advice.method());
    MethodNode code = new MethodNode();
    GeneratorAdapter out = new GeneratorAdapter(code, ACC_STATIC, "", "()V");
    if (!callee.is(ACC_STATIC)) {
      code.instructions.add(inputs.get(0).clone(Map.of()));
    }
    Iterator<Type> taken = callee.parameters().iterator();
    if (result != null) {
      code.instructions.add(result.clone(Map.of()));
      Conversions.convert(out, Type.getReturnType(method.desc), taken.next());
    }
    Type[] offered = Type.getArgumentTypes(method.desc);
    for (int i = 0; i < advice.leading(); i++) {
      code.instructions.add(inputs.get(Bytecode.isStatic(method) ? i : i + 1).clone(Map.of()));
      Conversions.convert(out, offered[i], taken.next());
    }
    boolean inInterface = !callee.owner().equals(owner.name) || (owner.access & ACC_INTERFACE) != 0;
    int opcode = inInterface ? INVOKEINTERFACE : INVOKEVIRTUAL;
    if (callee.is(ACC_STATIC | ACC_PRIVATE)) {
      opcode = callee.is(ACC_STATIC) ? INVOKESTATIC : INVOKESPECIAL;
    }
    code.visitMethodInsn(opcode, callee.owner(), callee.name(), callee.descriptor(), inInterface);
    return code.instructions;
  }
}

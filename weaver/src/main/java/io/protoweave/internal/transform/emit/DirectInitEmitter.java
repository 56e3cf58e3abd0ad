package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.V1_8;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.ConstructorArguments;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Writes the calls of load-time {@code @Init} methods into constructors as ordinary calls. That is
 * possible if no constructor calls another, and the class's own code may call each of the methods.
 * Otherwise, and once a patch brings such a method, {@link InitCallEmitter} does the job.
 */
public final class DirectInitEmitter {
  private DirectInitEmitter() {}

  /** Returns false, with nothing changed, if the calls cannot be direct. */
  public static boolean add(ClassNode owner, ClassPlan plan) {
    List<MethodInfo> lowestFirst = new ArrayList<>();
    for (LayerPlan layer : plan.allLayers()) {
      lowestFirst.addAll(0, layer.inits());
    }
    List<MethodNode> constructors = new ArrayList<>();
    for (MethodNode method : owner.methods) {
      MethodInsnNode first = InitCallEmitter.initialisingCall(method);
      if (first != null && first.owner.equals(owner.name)) {
        return false;
      } else if (first != null) {
        constructors.add(method);
      }
    }
    for (MethodInfo init : lowestFirst) {
      if (!isCallable(owner, init)) {
        return false;
      }
    }
    if (plan.isSingleton()) {
      return false;
    }
    for (MethodNode constructor : constructors) {
      InitCallEmitter.checkKeepsThis(owner, constructor);
      addCalls(owner, constructor, lowestFirst, plan.table().pool());
    }
    return true;
  }

  /**
   * A marker's method must run and not its override, as in {@code Marker.super.init()}. A primitive
   * parameter may be given a wrapper, and the error for a null comes from the run time.
   */
  private static boolean isCallable(ClassNode owner, MethodInfo init) {
    boolean isOwn = init.owner().equals(owner.name);
    boolean callable =
        isOwn
            || (owner.interfaces.contains(init.owner())
                && init.is(ACC_PUBLIC)
                && (owner.version & 0xffff) >= V1_8);
    for (Type parameter : init.parameters()) {
      callable &= isOwn || Types.isPrimitive(parameter) || Types.isJdk(parameter.getInternalName());
      for (MethodNode method :
          Types.isPrimitive(parameter) ? owner.methods : List.<MethodNode>of()) {
        callable &= !(method.name.equals("<init>") && takesWrapper(method));
      }
    }
    return callable && !init.is(ACC_STATIC);
  }

  private static boolean takesWrapper(MethodNode constructor) {
    for (Type parameter : Type.getArgumentTypes(constructor.desc)) {
      if (!Types.unboxed(parameter).equals(parameter)) {
        return true;
      }
    }
    return false;
  }

  private static void addCalls(
      ClassNode owner, MethodNode constructor, List<MethodInfo> inits, ClassPool pool) {
    ConstructorArguments arguments = ConstructorArguments.of(owner, constructor);
    InsnList entry = Unweaver.signature();
    List<VarInsnNode> saved = new ArrayList<>();
    MethodNode exit = new MethodNode();
    GeneratorAdapter out = new GeneratorAdapter(exit, ACC_STATIC, "", "()V");
    int local = 1 + arguments.skipped();
    for (MethodInfo init : inits) {
      if (!arguments.fit(pool, init)) {
        continue;
      }
      exit.visitVarInsn(ALOAD, 0);
      for (int i = 0; i < init.parameters().size(); i++) {
        Type given = arguments.types().get(i);
        if (i == saved.size()) {
          // The constructor may assign its parameters, so the arguments are copied as it starts.
          saved.add(
              InPlaceCode.saveOnEntry(
                  constructor, entry, new VarInsnNode(given.getOpcode(ILOAD), local), given));
          local += given.getSize();
        }
        exit.instructions.add(saved.get(i).clone(Map.of()));
        Conversions.convert(out, given, init.parameters().get(i));
      }
      exit.visitMethodInsn(
          INVOKESPECIAL,
          init.owner(),
          init.name(),
          init.descriptor(),
          !init.owner().equals(owner.name));
      Conversions.convert(out, init.returnType(), Type.VOID_TYPE);
    }
    InPlaceCode.beforeReturns(constructor, exit.instructions);
    constructor.instructions.insert(entry);
  }
}

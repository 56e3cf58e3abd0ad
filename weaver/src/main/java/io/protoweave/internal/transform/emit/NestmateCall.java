package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * Generates a class that runs one instruction for a {@link MovedBody}, in the two cases where a
 * method handle would behave differently. As a nestmate of the original class, it passes the caller
 * checks of reflection. And like the original instruction, it does not load the classes in the
 * member's descriptor.
 */
public final class NestmateCall {
  /** The name of its one method, which is static. */
  public static final String METHOD = "run";

  /** Classes with caller-sensitive methods that check access against the exact calling class. */
  private static final Set<String> ASK_FOR_CALLER =
      Set.of(
          "java/lang/reflect/Field",
          "java/lang/reflect/Method",
          "java/lang/reflect/Constructor",
          "java/util/concurrent/atomic/AtomicIntegerFieldUpdater",
          "java/util/concurrent/atomic/AtomicLongFieldUpdater",
          "java/util/concurrent/atomic/AtomicReferenceFieldUpdater");

  private NestmateCall() {}

  static boolean asksForCaller(MemberRef method) {
    return ASK_FOR_CALLER.contains(method.owner())
        || (method.owner().equals("java/lang/Class") && method.name().equals("newInstance"));
  }

  /** Whether a type's class file is missing, as with an optional dependency. */
  static boolean isAbsent(ClassPool pool, Type type) {
    Type element = type.getSort() == Type.ARRAY ? type.getElementType() : type;
    return element.getSort() == Type.OBJECT
        && !Types.isJdk(element.getInternalName())
        && pool.find(element.getInternalName()) == null;
  }

  public static boolean isNeeded(ClassPool pool, AbstractInsnNode instruction) {
    boolean isMember =
        instruction instanceof FieldInsnNode || instruction instanceof MethodInsnNode;
    if (!isMember || instruction.getOpcode() == INVOKESPECIAL) {
      return false;
    }
    return asksForCaller(Bytecode.ref(instruction))
        || isAbsent(pool, Bytecode.result(instruction))
        || Bytecode.operands(instruction).stream().anyMatch(type -> isAbsent(pool, type));
  }

  public static String descriptor(AbstractInsnNode instruction) {
    return Types.descriptor(
        Types.erased(Bytecode.result(instruction)),
        Bytecode.operands(instruction).stream().map(Types::erased).toList());
  }

  public static byte[] bytes(String host, AbstractInsnNode instruction) {
    GeneratedClass nestmate =
        new GeneratedClass(host + SyntheticNames.GENERATED, Types.OBJECT_NAME);
    GeneratorAdapter code = nestmate.method(ACC_STATIC, METHOD, descriptor(instruction));
    List<Type> operands = Bytecode.operands(instruction);
    if (Bytecode.hasReceiver(instruction)) {
      operands.set(0, Type.getObjectType(Bytecode.ref(instruction).owner()));
    }
    for (int i = 0; i < operands.size(); i++) {
      code.loadArg(i);
      if (!Types.isPrimitive(operands.get(i))) {
        code.checkCast(operands.get(i));
      }
    }
    instruction.accept(code);
    code.returnValue();
    return nestmate.bytes();
  }
}

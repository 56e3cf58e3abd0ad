package io.protoweave.internal.emit;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.read.Types;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * Writes a class that makes one call for a moved body. As a nestmate of the body's class, it passes
 * the access checks that reflection makes on its caller; before JDK 18, a method handle does not.
 */
public final class NestmateCall {
  /** Calls whose outcome depends on the calling class beyond its package, module and loader. */
  private static final Set<String> ASK_FOR_CALLER =
      Set.of(
          "java/lang/invoke/MethodHandles",
          "java/lang/reflect/Field",
          "java/lang/reflect/Method",
          "java/lang/reflect/Constructor",
          "java/util/concurrent/atomic/AtomicIntegerFieldUpdater",
          "java/util/concurrent/atomic/AtomicLongFieldUpdater",
          "java/util/concurrent/atomic/AtomicReferenceFieldUpdater");

  private NestmateCall() {}

  public static boolean asksForCaller(String owner) {
    return ASK_FOR_CALLER.contains(owner);
  }

  /** Its one method is static, with the name of the call and this descriptor. */
  public static String descriptor(MethodInsnNode call) {
    List<Type> operands = Code.operands(call);
    if (call.getOpcode() != INVOKESTATIC) {
      operands.set(0, Type.getObjectType(call.owner));
    }
    return Types.descriptor(Code.result(call), operands);
  }

  public static byte[] bytes(String host, MethodInsnNode call) {
    Generated caller = new Generated(host + Plumbing.GENERATED, Types.OBJECT_NAME);
    GeneratorAdapter code = caller.method(ACC_STATIC, call.name, descriptor(call));
    code.loadArgs();
    call.accept(code);
    code.returnValue();
    return caller.bytes();
  }
}

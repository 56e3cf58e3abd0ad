package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Generates {@code java.lang.ProtoweaveBridge}, through which woven code and every copy of the api
 * reach the agent. The class holds a {@code BiFunction} that takes an operation's name and its
 * arguments.
 */
public final class BridgeClass {
  public static final String ENGINE_FIELD = "engine";

  /**
   * The name of the field that holds a {@code Consumer} of newly defined classes, and of the method
   * that calls it.
   */
  public static final String DEFINED = "defined";

  /** The same for a {@code BiFunction} that may replace what a transformer made of a class. */
  public static final String TRANSFORMED = "transformed";

  static final String TRANSFORMED_DESCRIPTOR = "([BLjava/lang/Class;)[B";
  static final String DEFINED_DESCRIPTOR = "(Ljava/lang/Class;)V";
  static final String SERIAL_VERSION = "serialVersion";
  static final String SERIAL_VERSION_DESCRIPTOR = "(JLjava/lang/Class;)J";

  private static final Type CONSUMER = Type.getObjectType("java/util/function/Consumer");

  private static final Type FUNCTION = Type.getObjectType("java/util/function/BiFunction");

  private BridgeClass() {}

  public static byte[] bytes() {
    GeneratedClass bridge = new GeneratedClass(SyntheticNames.BRIDGE, Types.OBJECT_NAME);
    bridge.node.visitField(
        ACC_PRIVATE | ACC_STATIC | ACC_VOLATILE,
        ENGINE_FIELD,
        FUNCTION.getDescriptor(),
        null,
        null);
    GeneratorAdapter getter =
        bridge.method(ACC_PUBLIC | ACC_STATIC, ENGINE_FIELD, "()" + FUNCTION.getDescriptor());
    getter.getStatic(bridge.type(), ENGINE_FIELD, FUNCTION);
    getter.returnValue();
    forward(bridge, SiteSpec.BOOTSTRAP.getName(), SiteSpec.BOOTSTRAP.getDesc());
    forward(bridge, "handle", ClassOutput.HANDLE_DESCRIPTOR);
    forward(bridge, SERIAL_VERSION, SERIAL_VERSION_DESCRIPTOR);
    addDefined(bridge);
    addTransformed(bridge);
    return bridge.bytes();
  }

  /** Adds a static method that passes its own name and its arguments to the agent's function. */
  private static void forward(GeneratedClass bridge, String name, String descriptor) {
    GeneratorAdapter code = bridge.method(ACC_PUBLIC | ACC_STATIC, name, descriptor);
    code.getStatic(bridge.type(), ENGINE_FIELD, FUNCTION);
    code.push(name);
    code.loadArgArray();
    code.visitMethodInsn(
        INVOKEINTERFACE,
        FUNCTION.getInternalName(),
        "apply",
        Types.descriptor(Types.OBJECT, List.of(Types.OBJECT, Types.OBJECT)),
        true);
    code.unbox(Type.getReturnType(descriptor));
    code.returnValue();
  }

  /** The method is package-private, because its only caller is {@code java.lang.ClassLoader}. */
  private static void addDefined(GeneratedClass bridge) {
    bridge.node.visitField(
        ACC_PRIVATE | ACC_STATIC | ACC_VOLATILE, DEFINED, CONSUMER.getDescriptor(), null, null);
    GeneratorAdapter code = bridge.method(ACC_STATIC, DEFINED, DEFINED_DESCRIPTOR);
    code.getStatic(bridge.type(), DEFINED, CONSUMER);
    code.loadArg(0);
    code.visitMethodInsn(
        INVOKEINTERFACE, CONSUMER.getInternalName(), "accept", "(Ljava/lang/Object;)V", true);
    code.returnValue();
  }

  private static void addTransformed(GeneratedClass bridge) {
    bridge.node.visitField(
        ACC_PRIVATE | ACC_STATIC | ACC_VOLATILE, TRANSFORMED, FUNCTION.getDescriptor(), null, null);
    GeneratorAdapter code =
        bridge.method(ACC_PUBLIC | ACC_STATIC, TRANSFORMED, TRANSFORMED_DESCRIPTOR);
    code.getStatic(bridge.type(), TRANSFORMED, FUNCTION);
    code.loadArgs();
    code.visitMethodInsn(
        INVOKEINTERFACE,
        FUNCTION.getInternalName(),
        "apply",
        Types.descriptor(Types.OBJECT, List.of(Types.OBJECT, Types.OBJECT)),
        true);
    code.checkCast(Type.getType(byte[].class));
    code.returnValue();
  }
}

package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Generates {@code java.lang.ProtoweaveBridge}, through which woven code and every copy of the api
 * reach the agent. The class holds a {@code BiFunction} that takes an operation's name and its
 * arguments, two more functions for the {@link JdkCallbacks}, and the table of {@link
 * SiteTableCode}.
 *
 * <p>An object of the class is a {@code Consumer} of an array of the three functions, in that
 * order. Only the first array counts.
 */
public final class BridgeClass {
  /** The name of the first function's field, and of the method that returns it. */
  public static final String ENGINE_FIELD = "engine";

  /**
   * The name of the field with a {@code Consumer} of newly defined classes, and of the method that
   * calls it.
   */
  static final String DEFINED = "defined";

  /** The same for a {@code BiFunction} that may replace what a transformer has made of a class. */
  static final String TRANSFORMED = "transformed";

  static final String DEFINED_DESCRIPTOR = "(Ljava/lang/Class;)V";
  static final String TRANSFORMED_DESCRIPTOR =
      "([BLjava/lang/ClassLoader;Ljava/lang/String;Ljava/lang/Class;)[B";
  static final String SERIAL_VERSION = "serialVersion";
  static final String SERIAL_VERSION_DESCRIPTOR = "(JLjava/lang/Class;)J";
  private static final String TAKES_TWO =
      "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";
  private static final Type CONSUMER = Type.getObjectType("java/util/function/Consumer");
  private static final Type FUNCTION = Type.getObjectType("java/util/function/BiFunction");

  private final GeneratedClass bridge =
      new GeneratedClass(SyntheticNames.BRIDGE, Types.OBJECT_NAME, CONSUMER.getInternalName());

  private BridgeClass() {}

  public static byte[] bytes() {
    return new BridgeClass().write();
  }

  private byte[] write() {
    bridge.constructor(List.of());
    GeneratorAdapter install = bridge.method(ACC_PUBLIC, "accept", "(Ljava/lang/Object;)V");
    addField(install, 2, TRANSFORMED, FUNCTION);
    addField(install, 1, DEFINED, CONSUMER);
    addField(install, 0, ENGINE_FIELD, FUNCTION);
    install.returnValue();

    GeneratorAdapter getter =
        bridge.method(ACC_PUBLIC | ACC_STATIC, ENGINE_FIELD, "()" + FUNCTION.getDescriptor());
    getter.getStatic(bridge.type(), ENGINE_FIELD, FUNCTION);
    getter.returnValue();

    forward(SiteSpec.BOOTSTRAP.getName(), SiteSpec.BOOTSTRAP.getDesc());
    forward("handle", ClassOutput.HANDLE_DESCRIPTOR);
    forward(SERIAL_VERSION, SERIAL_VERSION_DESCRIPTOR);
    forward(SiteTableCode.MISS, SiteTableCode.MISS_DESCRIPTOR);
    SiteTableCode.addTo(bridge);
    addDefined();
    addTransformed();
    return bridge.bytes();
  }

  /** Adds a field, and the code that sets it from the array unless it has been set. */
  private void addField(GeneratorAdapter install, int index, String name, Type type) {
    bridge.node.visitField(
        ACC_PRIVATE | ACC_STATIC | ACC_VOLATILE, name, type.getDescriptor(), null, null);
    install.getStatic(bridge.type(), name, type);
    install.loadArg(0);
    install.checkCast(Types.OBJECTS);
    install.push(index);
    install.arrayLoad(Types.OBJECT);
    install.visitMethodInsn(
        INVOKESTATIC, "java/util/Objects", "requireNonNullElse", TAKES_TWO, false);
    install.checkCast(type);
    install.putStatic(bridge.type(), name, type);
  }

  /** Adds a static method that passes its own name and its arguments to the agent's function. */
  private void forward(String name, String descriptor) {
    GeneratorAdapter code = bridge.method(ACC_PUBLIC | ACC_STATIC, name, descriptor);
    code.getStatic(bridge.type(), ENGINE_FIELD, FUNCTION);
    code.push(name);
    code.loadArgArray();
    applyAndReturn(code);
  }

  /** The method is package-private, because its only caller is {@code java.lang.ClassLoader}. */
  private void addDefined() {
    GeneratorAdapter code = bridge.method(ACC_STATIC, DEFINED, DEFINED_DESCRIPTOR);
    code.getStatic(bridge.type(), DEFINED, CONSUMER);
    code.loadArg(0);
    code.visitMethodInsn(
        INVOKEINTERFACE, CONSUMER.getInternalName(), "accept", "(Ljava/lang/Object;)V", true);
    code.returnValue();
  }

  private void addTransformed() {
    GeneratorAdapter code =
        bridge.method(ACC_PUBLIC | ACC_STATIC, TRANSFORMED, TRANSFORMED_DESCRIPTOR);
    code.getStatic(bridge.type(), TRANSFORMED, FUNCTION);
    code.loadArg(0);
    code.loadArgArray();
    applyAndReturn(code);
  }

  private static void applyAndReturn(GeneratorAdapter code) {
    code.visitMethodInsn(INVOKEINTERFACE, FUNCTION.getInternalName(), "apply", TAKES_TWO, true);
    code.unbox(code.getReturnType());
    code.returnValue();
  }
}

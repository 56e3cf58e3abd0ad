package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.NEW;

import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * Generates the classes that call a constructor without parameters. A factory is a {@code
 * Supplier}, to be defined as a hidden class. It leaves an instance of itself as the first element
 * of its class data.
 */
public final class FactoryClasses {
  /**
   * No other class's code can name a hidden class. One that needs a factory therefore implements
   * this interface, whose method returns a new object of the receiver's class.
   */
  private static final String MAKER = "java/lang/ProtoweaveMaker";

  private static final String MAKE = SyntheticNames.PREFIX + "make";
  private static final String RETURNS_OBJECT = "()Ljava/lang/Object;";

  private FactoryClasses() {}

  /** Writes the factory of a class, for that class's nest. */
  public static byte[] ofNamedClass(String made) {
    GeneratedClass factory = start(made, List.of());
    construct(factory.method(ACC_PUBLIC, "get", RETURNS_OBJECT), made);
    return finish(factory, false);
  }

  /**
   * Writes the factory of a hidden class that implements the {@link #makerInterface}. It is for the
   * nest of {@code Object}, and its class data starts out as any object of the hidden class.
   */
  public static byte[] ofHiddenClass() {
    GeneratedClass factory = start(Types.OBJECT_NAME, List.of(Types.OBJECT));
    GeneratorAdapter code = factory.method(ACC_PUBLIC, "get", RETURNS_OBJECT);
    factory.loadField(code, 0, Types.OBJECT);
    code.visitMethodInsn(INVOKEINTERFACE, MAKER, MAKE, RETURNS_OBJECT, true);
    code.returnValue();
    return finish(factory, true);
  }

  /** Writes the interface, which must be defined before any class that implements it. */
  public static byte[] makerInterface() {
    GeneratedClass maker = new GeneratedClass(MAKER, Types.OBJECT_NAME);
    maker.node.access = ACC_PUBLIC | ACC_ABSTRACT | ACC_INTERFACE | ACC_SYNTHETIC;
    maker.method(ACC_PUBLIC | ACC_ABSTRACT, MAKE, RETURNS_OBJECT);
    return maker.bytes();
  }

  /** Has a class implement the {@link #makerInterface}. */
  static void addMake(GeneratedClass hidden) {
    hidden.node.interfaces.add(MAKER);
    construct(hidden.method(ACC_PUBLIC | ACC_SYNTHETIC, MAKE, RETURNS_OBJECT), hidden.node.name);
  }

  private static GeneratedClass start(String neighbour, List<Type> fields) {
    GeneratedClass factory =
        new GeneratedClass(
            neighbour + SyntheticNames.GENERATED + "Factory",
            Types.OBJECT_NAME,
            "java/util/function/Supplier");
    factory.constructor(fields);
    return factory;
  }

  private static void construct(GeneratorAdapter code, String type) {
    code.visitTypeInsn(NEW, type);
    code.dup();
    code.visitMethodInsn(INVOKESPECIAL, type, "<init>", "()V", false);
    code.returnValue();
  }

  private static byte[] finish(GeneratedClass factory, boolean takesSample) {
    GeneratorAdapter code = factory.startInitialiser();
    if (takesSample) {
      ClassDataCode.push(code);
      code.push(0);
      code.arrayLoad(Types.OBJECT);
    }
    return factory.endInitialiser(code, takesSample ? List.of(Types.OBJECT) : List.of());
  }
}

package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.V17;

import io.protoweave.internal.support.Types;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;

/**
 * Describes a loaded class by reflection. This serves classes that have no class file, such as a
 * proxy or a lambda's class, and also {@code Object}, whose file is slow to open.
 */
final class ReflectiveDescriber {
  private ReflectiveDescriber() {}

  static ClassInfo describe(Class<?> type) {
    ClassNode node = new ClassNode();
    node.version = V17;
    node.access = type.getModifiers();
    node.name = Types.nameOf(type);
    Class<?> parent = type.isInterface() ? Object.class : type.getSuperclass();
    node.superName = parent == null ? null : Types.nameOf(parent);
    for (Class<?> implemented : type.getInterfaces()) {
      node.interfaces.add(Types.nameOf(implemented));
    }
    for (Field field : type.getDeclaredFields()) {
      node.visitField(
          field.getModifiers(), field.getName(), Type.getDescriptor(field.getType()), null, null);
    }
    for (Method method : type.getDeclaredMethods()) {
      node.visitMethod(
          method.getModifiers(), method.getName(), Type.getMethodDescriptor(method), null, null);
    }
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      node.visitMethod(
          constructor.getModifiers(),
          "<init>",
          Type.getConstructorDescriptor(constructor),
          null,
          null);
    }
    return ClassParser.describe(node);
  }
}

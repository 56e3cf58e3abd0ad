package io.protoweave.internal.runtime.jvm;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.security.PrivilegedAction;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;

/**
 * Finds classes, and method handles for members, by name and descriptor, whatever their visibility.
 * An <em>erased</em> handle has {@code Object} in place of every reference type.
 */
public final class MemberHandles {
  private MemberHandles() {}

  public static Class<?> load(String internalName, @Nullable ClassLoader loader) {
    try {
      return Class.forName(internalName.replace('/', '.'), false, loader);
    } catch (ClassNotFoundException e) {
      throw new WeaveException(
          "The class "
              + Types.spell(internalName)
              + " cannot be found.\n  Check its name, and put it on the class path of "
              + loader
              + ".",
          e);
    }
  }

  public static Class<?> load(Type type, @Nullable ClassLoader loader) {
    return type.getSort() >= Type.ARRAY
        ? load(type.getInternalName(), loader)
        : typeOf("()" + type.getDescriptor(), loader).returnType();
  }

  public static MethodType typeOf(String descriptor, @Nullable ClassLoader loader) {
    try {
      return MethodType.fromMethodDescriptorString(descriptor, loader);
    } catch (TypeNotPresentException e) {
      throw new WeaveException(
          "The class "
              + e.typeName()
              + ", which a method's signature names, cannot be found.\n  Put it on the class path of "
              + loader
              + ".",
          e);
    }
  }

  public static Class<?>[] parameterClasses(MethodSlot slot) {
    return typeOf(Types.descriptor(Type.VOID_TYPE, slot.parameters()), slot.pool().loader())
        .parameterArray();
  }

  /**
   * Whether a class that is generated beside {@code host} may name it, and cast to the types in a
   * method descriptor. The JVM lets a signature name a class that its own class cannot access.
   */
  public static boolean canNameTypes(Class<?> host, String descriptor) {
    MethodType signature = typeOf(descriptor, host.getClassLoader());
    try {
      for (Class<?> named :
          signature.appendParameterTypes(signature.wrap().returnType()).parameterArray()) {
        Jvm.in(host).accessClass(named);
      }
      return !host.isHidden();
    } catch (IllegalAccessException e) {
      return false;
    }
  }

  /** Returns the supertype of that name, which may be the class itself. */
  public static @Nullable Class<?> supertype(@Nullable Class<?> type, String name) {
    if (type == null || Types.nameOf(type).equals(name)) {
      return type;
    }
    Class<?> found = supertype(type.isInterface() ? Object.class : type.getSuperclass(), name);
    for (Class<?> implemented : type.getInterfaces()) {
      found = found == null ? supertype(implemented, name) : found;
    }
    return found;
  }

  /** Returns an erased handle that runs exactly this class's method, with no virtual dispatch. */
  public static MethodHandle exact(Class<?> owner, MethodInfo method) {
    return method(
        owner,
        method.is(ACC_STATIC) ? INVOKESTATIC : INVOKESPECIAL,
        method.name(),
        method.descriptor());
  }

  /** Returns an erased handle that calls the method as Java would, with virtual dispatch. */
  public static MethodHandle virtual(Class<?> owner, MethodInfo method) {
    return method(
        owner,
        method.is(ACC_STATIC) ? INVOKESTATIC : INVOKEVIRTUAL,
        method.name(),
        method.descriptor());
  }

  public static MethodHandle method(Class<?> owner, int opcode, String name, String descriptor) {
    return erase(resolve(Jvm.in(owner), owner, opcode, name, descriptor));
  }

  /** Returns a handle that reads or writes a field, with references erased. */
  public static MethodHandle field(Class<?> owner, FieldInfo field, boolean write) {
    int opcode =
        field.is(ACC_STATIC) ? (write ? PUTSTATIC : GETSTATIC) : (write ? PUTFIELD : GETFIELD);
    return erase(resolve(Jvm.trusted(), owner, opcode, field.name(), field.descriptor()));
  }

  /**
   * Returns a handle that does what an instruction would do in the lookup's class. The search is
   * privileged, because the agent's static initialisers call this on the application's threads, and
   * a class whose initialiser is denied a permission can never be used again.
   */
  public static MethodHandle resolve(
      Lookup lookup, Class<?> owner, int opcode, String name, String descriptor) {
    return Privileged.get(
        new PrivilegedAction<MethodHandle>() {
          @Override
          public MethodHandle run() {
            return find(lookup, owner, opcode, name, descriptor);
          }
        });
  }

  private static MethodHandle find(
      Lookup lookup, Class<?> owner, int opcode, String name, String descriptor) {
    boolean isField = descriptor.charAt(0) != '(';
    ClassLoader loader =
        (lookup.lookupClass() == Object.class ? owner : lookup.lookupClass()).getClassLoader();
    MethodType type = typeOf(isField ? "()" + descriptor : descriptor, loader);
    try {
      return switch (opcode) {
        case GETFIELD -> lookup.findGetter(owner, name, type.returnType());
        case PUTFIELD -> lookup.findSetter(owner, name, type.returnType());
        case GETSTATIC -> lookup.findStaticGetter(owner, name, type.returnType());
        case PUTSTATIC -> lookup.findStaticSetter(owner, name, type.returnType());
        case INVOKESTATIC -> lookup.findStatic(owner, name, type);
        case INVOKESPECIAL ->
            name.equals("<init>")
                ? lookup.findConstructor(owner, type)
                : lookup.findSpecial(owner, name, type, lookup.lookupClass());
        default -> lookup.findVirtual(owner, name, type);
      };
    } catch (ReflectiveOperationException e) {
      throw missing(owner, e);
    }
  }

  /**
   * Returns one of the agent's own methods, which must be the only one of its name. Both arguments
   * must be literals, so that {@code OwnHandlesTest} can check each use.
   */
  public static MethodHandle own(Class<?> owner, String name) {
    return Privileged.get(
        new PrivilegedAction<MethodHandle>() {
          @Override
          public MethodHandle run() {
            try {
              return MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
                  .unreflect(soleMethod(owner, name));
            } catch (IllegalAccessException e) {
              throw missing(owner, e);
            }
          }
        });
  }

  /** Returns the only method of a name that a class declares. */
  private static Method soleMethod(Class<?> owner, String name) {
    List<Method> named = new ArrayList<>();
    for (Method method : owner.getDeclaredMethods()) {
      if (method.getName().equals(name)) {
        named.add(method);
      }
    }
    if (named.size() != 1) {
      throw new IllegalArgumentException(
          owner.getName() + " has " + named.size() + " methods named " + name);
    }
    return named.get(0);
  }

  public static MethodHandle erase(MethodHandle handle) {
    return handle.asFixedArity().asType(handle.type().erase());
  }

  static WeaveException missing(Class<?> owner, ReflectiveOperationException cause) {
    return new WeaveException(
        "A member of "
            + owner.getName()
            + " cannot be linked: "
            + cause.getMessage()
            + "\n  Check that the loaded class is the one that its class file describes.",
        cause);
  }
}

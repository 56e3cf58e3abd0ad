package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;

import io.protoweave.internal.support.Types;

/**
 * The JVM's rules for access (JVMS 5.4.4) and overriding (JVMS 5.4.5). All of them rest on the
 * run-time package, which is a package name together with the defining loader (JVMS 5.3). javac
 * sees only the name, so code that compiles may still be in two packages.
 */
public record AccessRules(ClassPool pool) {
  /** Whether two classes are in the same run-time package. */
  public boolean inSamePackage(String first, String second) {
    return first.equals(second)
        || (Types.packageOf(first).equals(Types.packageOf(second))
            && pool.haveOneLoader(first, second));
  }

  /** Whether code in {@code user} may name a class. */
  public boolean canAccess(String user, ClassInfo type) {
    return type.is(ACC_PUBLIC) || inSamePackage(user, type.name());
  }

  /**
   * Whether a subtype inherits a method. Exactly then, a method of the subtype with the same
   * descriptor overrides it directly, or hides it if both are static. Serialisation uses the same
   * rule to find {@code writeReplace} and {@code readResolve}.
   */
  public boolean inherits(String subtype, MethodInfo method) {
    if (method.is(ACC_PRIVATE)
        || (method.is(ACC_STATIC) && pool.get(method.owner()).isInterface())) {
      return false;
    }
    return method.is(ACC_PUBLIC | ACC_PROTECTED) || inSamePackage(subtype, method.owner());
  }

  /**
   * Whether a member that {@code user} may access is inaccessible to the other classes of its
   * package, because the access depends on being a nestmate or a subclass.
   */
  public boolean isClosedToNeighbours(String user, int access, String declarer) {
    return (access & ACC_PRIVATE) != 0
        || ((access & ACC_PROTECTED) != 0 && !inSamePackage(user, declarer));
  }
}

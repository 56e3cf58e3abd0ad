package io.protoweave.internal.edit.live;

import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.support.Unchecked;
import io.protoweave.internal.transform.plan.HookRules;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Finds the loaded classes whose code uses certain members. It asks the JVM for their constant
 * pools, which is much faster than reading their files, and works for classes that have none.
 */
final class LoadedUsers {
  private static final Class<?> POOL =
      MemberHandles.load("jdk/internal/reflect/ConstantPool", null);
  private static final MethodHandle POOL_OF =
      MemberHandles.method(
          Class.class, INVOKEVIRTUAL, "getConstantPool", "()Ljdk/internal/reflect/ConstantPool;");
  private static final MethodHandle SIZE =
      MemberHandles.method(POOL, INVOKEVIRTUAL, "getSize", "()I");
  private static final MethodHandle TAG =
      MemberHandles.method(
          POOL, INVOKEVIRTUAL, "getTagAt", "(I)Ljdk/internal/reflect/ConstantPool$Tag;");
  private static final MethodHandle MEMBER =
      MemberHandles.method(POOL, INVOKEVIRTUAL, "getMemberRefInfoAt", "(I)[Ljava/lang/String;");

  private LoadedUsers() {}

  /** Returns the references in a class's constant pool to members with one of the names. */
  static List<MemberRef> membersUsedBy(Class<?> type, Set<String> names) {
    List<MemberRef> members = new ArrayList<>();
    try {
      Object pool = (Object) POOL_OF.invokeExact((Object) type);
      int size = (int) SIZE.invokeExact(pool);
      for (int index = 1; index < size; index++) {
        String[] parts =
            isMember(pool, index) ? (String[]) (Object) MEMBER.invokeExact(pool, index) : null;
        if (parts != null && names.contains(parts[1])) {
          members.add(new MemberRef(parts[0], parts[1], parts[2]));
        }
      }
    } catch (Throwable e) {
      throw Unchecked.rethrow(e);
    }
    return members;
  }

  private static boolean isMember(Object pool, int index) throws Throwable {
    try {
      return ((Enum<?>) (Object) TAG.invokeExact(pool, index)).name().endsWith("REF");
    } catch (IllegalArgumentException tagWithoutAName) {
      return false;
    }
  }

  /** Returns the classes that can use a loader's classes, and that the agent may rewrite. */
  static List<Class<?>> candidates(ClassLoader loader) {
    return Jvm.loadedClasses().stream()
        .filter(
            type ->
                !type.isArray()
                    && !type.isHidden()
                    && !type.isPrimitive()
                    && type.getClassLoader() != null
                    && !Jvm.isJdk(type))
        .filter(type -> !HookRules.isAgent(Types.nameOf(type)) && Jvm.isModifiable(type))
        // A loader of modules or bundles may use the classes of loaders that are not its parents.
        .filter(
            type ->
                type.getClassLoader() == loader
                    || !Jvm.isSameOrParent(type.getClassLoader(), loader))
        .toList();
  }
}

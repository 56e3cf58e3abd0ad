package io.protoweave.internal.objects.field;

import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Log;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.ClassReader;

/**
 * Finds nestmates that were loaded before the agent attached. They were not woven, so they access a
 * class's managed fields directly.
 */
final class EarlyFieldUsers {
  /** The search loads the whole nest and parses its class files, so it runs once for each class. */
  private static final ClassValue<List<Class<?>>> FOUND =
      new PerClass<>() {
        @Override
        protected List<Class<?>> make(Class<?> declarer) {
          return search(declarer);
        }
      };

  private EarlyFieldUsers() {}

  static List<Class<?>> using(Class<?> declarer) {
    return Jvm.hasUnwovenClasses() ? FOUND.get(declarer) : List.of();
  }

  private static List<Class<?>> search(Class<?> declarer) {
    String name = Types.nameOf(declarer);
    List<Class<?>> early = new ArrayList<>();
    if (!ManagedFields.of(Jvm.pools().of(declarer), name).isEmpty()) {
      for (Class<?> member : declarer.getNestMembers()) {
        byte[] bytes =
            Jvm.describe(member).wasWovenAtLoad()
                ? null
                : Jvm.pools().of(member).bytes(Types.nameOf(member));
        if (bytes != null
            && ConstantPool.nestmatesWithUsedFields(new ClassReader(bytes)).contains(name)) {
          early.add(member);
        }
      }
    }
    return List.copyOf(early);
  }

  /**
   * Retransforms those nestmates and prints a warning, because methods that are already running
   * keep their old code.
   */
  static void rewrite(Class<?> declarer) {
    for (Class<?> member : using(declarer)) {
      Jvm.rewrite(member);
      Log.print(
          member.getName()
              + " was loaded before the agent, so its running methods use the fields of "
              + declarer.getName()
              + " past any check, builder or default. Use accessors there, or start with -javaagent.");
    }
  }
}

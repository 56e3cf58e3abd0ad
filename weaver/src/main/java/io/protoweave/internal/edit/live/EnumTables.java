package io.protoweave.internal.edit.live;

import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.edit.plan.ClassEdit;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.StaticMemory;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.FieldInfo;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Updates the tables that the JDK and the compilers keep of an enum's constants, when the enum
 * gains some.
 */
final class EnumTables {
  static final MethodHandle FORGET = MemberHandles.own(EnumTables.class, "forget");

  /**
   * The names that javac, ecj and Kotlin give the arrays behind a switch. Each has an element for
   * each constant.
   */
  private static final Pattern SWITCH_TABLE =
      Pattern.compile("\\$(SwitchMap|SWITCH_TABLE|EnumSwitchMapping)\\$.*");

  private final Map<MemberRef, Class<?>> switchTables = new HashMap<>();
  private final int length;

  /** Finds the tables of the switches on an enum that have run. */
  EnumTables(Class<?> type, ClassEdit edit) {
    length =
        (int)
            edit.versions().wanted().fields().stream().filter(field -> field.is(ACC_ENUM)).count();
    for (Class<?> user : usersOfAllConstants(type)) {
      for (FieldInfo field : Jvm.pools().of(user).get(Types.nameOf(user)).fields()) {
        if (field.descriptor().equals("[I") && SWITCH_TABLE.matcher(field.name()).matches()) {
          switchTables.put(field.ref(), user);
        }
      }
    }
  }

  /** Returns the initialised classes that call an enum's {@code values()}. */
  static List<Class<?>> usersOfAllConstants(Class<?> type) {
    return LoadedUsers.candidates(type.getClassLoader()).stream()
        .filter(
            user ->
                StaticMemory.isInitialised(user)
                    && LoadedUsers.membersUsedBy(user, Set.of("values")).stream()
                        .anyMatch(used -> used.owner().equals(Types.nameOf(type))))
        .toList();
  }

  Set<MemberRef> fields() {
    return switchTables.keySet();
  }

  /** Lengthens each table, so that a new constant takes a switch's default branch. */
  void lengthen() {
    switchTables.forEach(
        (field, owner) -> {
          int[] table =
              (int[])
                  HandleCalls.call(
                      MemberHandles.resolve(
                          Jvm.trusted(), owner, GETSTATIC, field.name(), field.descriptor()));
          if (table != null && table.length < length) {
            StaticMemory.write(owner, field.name(), Arrays.copyOf(table, length));
          }
        });
  }

  /** Drops what the JDK has cached for {@code valueOf}, {@code EnumSet} and {@code EnumMap}. */
  static void forget(Class<?> type) {
    if (type.isEnum()) {
      HandleCalls.call(
          MemberHandles.resolve(
              Jvm.trusted(), Class.class, PUTFIELD, "enumConstants", "[Ljava/lang/Object;"),
          type,
          null);
      HandleCalls.call(
          MemberHandles.resolve(
              Jvm.trusted(), Class.class, PUTFIELD, "enumConstantDirectory", "Ljava/util/Map;"),
          type,
          null);
    }
  }
}

package io.protoweave.internal.edit.live;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.PUTFIELD;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.plan.DeclaredState;
import io.protoweave.internal.runtime.jvm.HandleCalls;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.jvm.MemberHandles;
import io.protoweave.internal.runtime.jvm.RawField;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;

/** Tells from a static field's present value whether replacing it could lose state. */
final class HeldState {
  private static final int MOST_OBJECTS = 2_000;

  /**
   * {@code Arrays.asList} has a fixed size, and stands for an array. A logger holds no state of the
   * application.
   */
  private static final Pattern IMMUTABLE =
      Pattern.compile(
          "java/util/(Arrays\\$ArrayList|ImmutableCollections|Collections\\$(Unmodifiable|Empty|Singleton|Copies)).*|com/google/common/collect/Immutable(Collection|Map)|.*/(Logger|Log)");

  private HeldState() {}

  /** Returns the reason, or null if the value holds no state. */
  static @Nullable String in(@Nullable Object value) {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Object> unvisited = new ArrayDeque<>(Stream.ofNullable(value).toList());
    if (value != null && value.getClass() == Object.class) {
      return DeclaredState.RESOURCE;
    }
    for (Object at = unvisited.poll();
        at != null && seen.size() < MOST_OBJECTS;
        at = unvisited.poll()) {
      List<@Nullable Object> parts = new ArrayList<>();
      String reason = seen.add(at) ? look(at, parts) : null;
      if (reason != null) {
        return reason;
      }
      parts.stream().filter(Objects::nonNull).forEach(unvisited::add);
    }
    return null;
  }

  private static @Nullable String look(Object object, List<@Nullable Object> parts) {
    Class<?> type = object.getClass();
    if (object instanceof Object[] elements) {
      parts.addAll(Arrays.asList(elements));
    }
    if (object instanceof Optional<?> optional) {
      parts.add(optional.orElse(null));
    }
    if (type.isHidden()) {
      parts.addAll(captured(object));
    }
    if (type.isArray()
        || type.isHidden()
        || object instanceof Enum<?>
        || object instanceof Class<?>
        || object instanceof ClassLoader) {
      return null;
    }
    List<String> names =
        List.copyOf(new TypeHierarchy(Jvm.pools().of(type)).ancestry(Types.nameOf(type)));

    if (names.stream().anyMatch(IMMUTABLE.asMatchPredicate())) {
      Collection<?> items =
          object instanceof Map<?, ?> map
              ? map.values()
              : object instanceof Collection<?> all ? all : List.of();
      items.stream().limit(MOST_OBJECTS).forEach(parts::add);
      return null;
    }
    String reason = DeclaredState.ofTypes(names);
    return reason != null || Jvm.isJdk(type) ? reason : lookAtFields(object, parts);
  }

  private static List<@Nullable Object> captured(Object lambda) {
    List<@Nullable Object> values = new ArrayList<>();
    for (Field field : lambda.getClass().getDeclaredFields()) {
      if (!Modifier.isStatic(field.getModifiers())) {
        try {
          values.add(
              HandleCalls.call(MemberHandles.erase(Jvm.trusted().unreflectGetter(field)), lambda));
        } catch (IllegalAccessException e) {
          throw new IllegalStateException(e);
        }
      }
    }
    return values;
  }

  /** Returns the reason if another loaded class writes to the array in a field, or else null. */
  static @Nullable String writtenElsewhere(Class<?> owner, FieldNode field) {
    for (Class<?> user :
        field.desc.startsWith("[")
            ? LoadedUsers.candidates(owner.getClassLoader())
            : List.<Class<?>>of()) {
      boolean mayUse =
          user != owner
              && (!Nodes.is(field.access, ACC_PRIVATE)
                  || Types.mayBeNestmates(Types.nameOf(user), Types.nameOf(owner)));
      byte[] bytes =
          mayUse && !LoadedUsers.membersUsedBy(user, Set.of(field.name)).isEmpty()
              ? Jvm.pools().of(user).bytes(Types.nameOf(user))
              : null;
      if (bytes != null && DeclaredState.writesTo(Nodes.read(bytes), Types.nameOf(owner), field)) {
        return "holds an array that " + user.getName() + " writes to";
      }
    }
    return null;
  }

  private static @Nullable String lookAtFields(Object object, List<@Nullable Object> parts) {
    for (RawField raw : RawField.allOf(object.getClass())) {
      if (!raw.isPlumbing()
          && !Modifier.isTransient(raw.field().getModifiers())
          && !Jvm.isJdk(raw.field().getDeclaringClass())) {
        if (canChange(raw.field())) {
          return "holds an object whose field " + raw.field().getName() + " can change";
        }
        parts.add(raw.get(object));
      }
    }
    return null;
  }

  /**
   * Older code often leaves out {@code final}, so a private field counts only if a method assigns
   * it.
   */
  private static boolean canChange(Field field) {
    if (Modifier.isFinal(field.getModifiers())
        || field.getName().toLowerCase(Locale.ROOT).contains("hash")) {
      return false;
    }
    byte[] bytes =
        Jvm.pools().of(field.getDeclaringClass()).bytes(Types.nameOf(field.getDeclaringClass()));
    return bytes == null
        || !Modifier.isPrivate(field.getModifiers())
        || Nodes.read(bytes).methods.stream()
            .filter(method -> !method.name.equals(Nodes.CONSTRUCTOR))
            .flatMap(method -> Nodes.code(method).stream())
            .anyMatch(
                instruction ->
                    instruction instanceof FieldInsnNode write
                        && write.getOpcode() == PUTFIELD
                        && write.name.equals(field.getName()));
  }
}

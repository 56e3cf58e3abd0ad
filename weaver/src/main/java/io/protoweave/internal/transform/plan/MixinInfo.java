package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.PoolCache;
import io.protoweave.internal.transform.read.TypeHierarchy;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Type;

/**
 * A description of a mixin class, including what it inherits from other mixins. It has passed all
 * checks that do not depend on a target.
 *
 * @param target the erasure of its {@code T}, or the class that it {@code @Reopens}
 * @param methods its public and its abstract methods, except callbacks, shadows, class hook methods
 *     and {@code @Default} methods
 * @param callbacks its advice, {@code @Init} and {@code @Created} methods, those of superclasses
 *     first
 * @param contracts the methods of its interfaces
 * @param code the mixin, its superclasses and their nested classes, which all need rewriting
 * @param used the keys of the mixin methods that this code calls and of any method that it makes a
 *     lambda or method reference from, and the names of the instance fields that it sets
 * @param hasState whether each target needs an instance, because the mixin has instance fields of
 *     its own, or a constructor that may have side effects or use the target
 */
public record MixinInfo(
    ClassInfo info,
    ClassPool pool,
    Type target,
    List<MethodSlot> methods,
    List<MethodInfo> callbacks,
    List<MethodInfo> shadowMethods,
    List<FieldInfo> shadowFields,
    List<FieldInfo> stateFields,
    List<String> interfaces,
    List<MethodSlot> contracts,
    List<String> code,
    Set<String> used,
    List<SuperCall> superCalls,
    List<FieldInfo> writtenShadows,
    boolean hasState,
    boolean constructorUsesTarget) {
  private static final PoolCache<MixinInfo> MIXINS = new PoolCache<>();

  /**
   * Reads a mixin.
   *
   * @throws WeaveException if it breaks a rule
   */
  public static MixinInfo of(ClassPool pool, String name) {
    Map<String, MixinInfo> known = MIXINS.in(pool);
    if (!known.containsKey(name)) {
      known.putIfAbsent(name, new MixinReader(pool, name).read());
    }
    return requireNonNull(known.get(name));
  }

  public String name() {
    return info.name();
  }

  /**
   * Returns the mixin's declared target, for callers that do not name one.
   *
   * @throws WeaveException if the mixin does not declare one
   */
  public String ownTarget() {
    if (target.equals(Types.OBJECT) || target.getSort() != Type.OBJECT) {
      throw Problems.error(
          "The mixin does not say which class it is for.",
          info.place(),
          "Name the class as T in Mixin<T>, or with @Reopens.");
    }
    return target.getInternalName();
  }

  /**
   * Returns a target's methods as the mixin's code names them. Methods of its {@code T} take
   * precedence over a subclass's.
   */
  public MethodTable methodsAsNamed(MethodTable table) {
    String supertype = target.getInternalName();
    boolean isBelow =
        !target.equals(Types.OBJECT)
            && !supertype.equals(table.owner().name())
            && new TypeHierarchy(table.pool()).isSubtype(table.owner().name(), supertype);
    return isBelow ? table.seenAs(supertype) : table;
  }
}

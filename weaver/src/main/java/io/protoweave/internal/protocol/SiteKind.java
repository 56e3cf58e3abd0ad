package io.protoweave.internal.protocol;

import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;

/** What a call site in woven code does. */
public enum SiteKind {
  /** {@code ()boolean}: whether calls of the method must go through its stack. */
  GUARD,
  /** {@code (self, args)}: the method's stack, from the top. */
  CALL,
  /** {@code (self, args)}: Java's {@code super.m(..)}, which must skip the caller's own layers. */
  JAVA_SUPER,
  /** {@code (self, args)}: {@code _super(..)} in a marked class or marker interface. */
  SUPER,
  /** {@code (self)}: {@code _state} with a class literal. */
  STATE,
  /**
   * {@code (chained, self, chained call, args)}: the class's {@code @Init} methods, unless this
   * constructor was called through {@code this(..)}.
   */
  INIT,
  /** {@code ()}: says that the next constructor is called through {@code this(..)}. */
  CHAIN,
  /** {@code ()boolean}: whether this constructor was called through {@code this(..)}. */
  CHAINED,
  /** {@code ()Object}: the arguments of the {@code this(..)} that has just returned, if needed. */
  CHAINED_CALL,
  /** {@code ()}: hooks the inherited final methods that have load-time layers. */
  ACTIVATE,
  /**
   * {@code ()boolean}: applies the patches that have been waiting for the class; true the first
   * time.
   */
  ARRIVED,
  /** {@code ()}: says that a class with {@code @Default} methods is about to have objects. */
  DEFAULTS,
  /** {@code ()}: runs the {@code @ClassHook} methods that hear of the class. */
  INITIALISED,
  /** {@code (self)}: refuses a singleton's second object. */
  CONSTRUCTING,
  /** A read or write of a managed field. */
  MANAGED,
  /**
   * {@code (self, value)}: gives an attribute its default; for {@code GETSTATIC}, from a constant.
   */
  START,
  /** As {@link #START}, for a value that must pass the attribute's check. */
  CHECKED_START,
  /** {@code (object)}: what serialisation writes in its place. */
  FLATTEN,
  /** {@code (copy)}: gives a clone its own state. */
  CLONED,

  /** {@code (mixin)}: the mixin's target. */
  SELF,
  /** {@code (mixin)}: the object to lock in place of the mixin. */
  MONITOR,
  /** A read or write of the mixin's own field. */
  FIELD,
  /** A use of a static shadow. */
  STATIC_SHADOW,
  /** {@code (mixin, args)}: a use of an instance shadow. */
  SHADOW,
  /** {@code (mixin, args)}: a call of the mixin's public method, through the target's stack. */
  LAYER_CALL,
  /** {@code (mixin, args)}: a call of any other method of the mixin. */
  HELPER,
  /** {@code (mixin, args)}: {@code _super.m(..)}. */
  TYPED_SUPER,
  /** {@code (mixin, args)}: {@code _super(..)} in a mixin. */
  MIXIN_SUPER,

  /** An instruction of a moved body that needs the rights of the class that it came from. */
  RELAY,
  /** {@code (target, view, args)}: a method of a view. */
  VIEW;

  /** Returns a call site that takes and gives nothing. */
  public AbstractInsnNode signal() {
    return SiteSpec.of(this).instruction(Type.VOID_TYPE, List.of());
  }
}

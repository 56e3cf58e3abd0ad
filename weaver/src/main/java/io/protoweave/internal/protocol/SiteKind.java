package io.protoweave.internal.protocol;

import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;

/**
 * The kinds of {@code invokedynamic} call site in woven code. Where a site has a fixed form, its
 * comment starts with the parameters. In a twin, a site that takes {@code (mixin, args)} also takes
 * the target and the layer, after those. As a class loads, a site may become a table site of the
 * same kind; see {@link TableSiteForm}.
 */
public enum SiteKind {
  /**
   * {@code ()}, or {@code (layers, self)} in a hook that goes by the receiver: returns the method's
   * stack, as an object of a {@link StackType}.
   */
  STACK,
  /** As {@link #STACK}, in a method that has no code of its own. The stack always wraps. */
  WHOLE_STACK,
  /** {@code ()}: returns the stack that does nothing. */
  NO_STACK,
  /** {@code (self)}: returns the receiver's own layers, or null. */
  OWN_LAYERS,
  /** {@code ()boolean}: whether a layer has made this call, to run the method's own code. */
  REENTERS,
  /** {@code (self, args)}: Java's {@code super.m(..)}, which must skip the caller's own layers. */
  JAVA_SUPER,
  /** {@code (self, args)}: {@code _super(..)} in a marked class or marker interface. */
  SUPER,
  /** {@code (self)}: {@code _state} with a class literal. */
  STATE,
  /**
   * {@code (chained, self, chained call, args)}: runs the {@code @Init} methods of the class's
   * layers, unless this constructor was called through {@code this(..)}. The first and third
   * arguments come from {@link #CHAINED} and {@link #CHAINED_CALL}.
   */
  INIT,
  /** {@code ()}: says that the next constructor is called through {@code this(..)}. */
  CHAIN,
  /** {@code ()boolean}: whether this constructor was called through {@code this(..)}. */
  CHAINED,
  /**
   * {@code ()Object}: the arguments of the {@code this(..)} that has just returned, or null if no
   * {@code @Init} method takes arguments.
   */
  CHAINED_CALL,
  /** {@code ()}: installs hooks in the inherited final methods that have load-time layers. */
  ACTIVATE,
  /**
   * {@code ()boolean}: applies the patches that have been waiting for the class; true the first
   * time.
   */
  ARRIVED,
  /**
   * {@code ()}: signals that a class with {@code @Default} methods is initialising, before it has
   * instances.
   */
  DEFAULTS,
  /** {@code ()}: runs the class hook methods for a class that has just been initialised. */
  INITIALISED,
  /** {@code (self)}: refuses a singleton's second object. */
  CONSTRUCTING,
  /** A read or write of a managed field. */
  MANAGED,
  /**
   * {@code (self, value)}: stores an attribute's initial value. The opcode is {@code GETSTATIC} if
   * the value comes from a constant.
   */
  START,
  /** As {@link #START}, for a value that must pass the attribute's check. */
  CHECKED_START,
  /** {@code (object)}: returns the copy that serialisation writes in the object's place. */
  FLATTEN,
  /** {@code (copy)}: gives a clone its own state. */
  CLONED,

  /** {@code (mixin)}: the mixin's target. */
  SELF,
  /** {@code (mixin)}: the mixin's target, or null while it runs for a static method. */
  TARGET,
  /** {@code (mixin)}: the layer that the mixin's instance belongs to. */
  LAYER,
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
  /**
   * {@code (layer)}: returns the stack that {@code _super.m(..)} calls. The code passes the layer
   * to that stack, in the place of the list of layers.
   */
  TYPED_SUPER,
  /** As {@link #TYPED_SUPER}, for {@code _super(..)} in a mixin. */
  MIXIN_SUPER,
  /** In the code of an edited class, something that the loaded classes cannot do directly. */
  EDIT,
  /** {@code (target, view, args)}: a method of a view. */
  VIEW;

  /** Returns a call site of this kind with no parameters and no result. */
  public AbstractInsnNode signal() {
    return SiteSpec.of(this).instruction(Type.VOID_TYPE, List.of());
  }
}

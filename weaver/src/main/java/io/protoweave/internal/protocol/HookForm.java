package io.protoweave.internal.protocol;

import java.util.List;
import org.objectweb.asm.Type;

/**
 * What the code of a hook is able to do. A method gets the smallest form that its layers need,
 * because each byte counts against the JIT's limits for inlining. Forms only grow.
 *
 * @param arguments how many of the method's leading arguments it passes to the stack
 * @param enters whether it calls the stack at entry, for before advice
 * @param exits whether it calls the stack before each return, for after advice
 * @param wraps whether it can hand the whole call to the stack, in place of running the body
 * @param byReceiver whether the stack may depend on the receiver's class or on its own layers
 */
public record HookForm(
    int arguments, boolean enters, boolean exits, boolean wraps, boolean byReceiver) {
  private static final int ALL_ARGUMENTS = 255;

  /** What a method without layers needs. */
  public static final HookForm NOTHING = new HookForm(0, false, false, false, false);

  public static final HookForm WRAPPING = new HookForm(ALL_ARGUMENTS, false, false, true, false);

  /** It wraps as well, because which stacks the receivers will have is not known in advance. */
  public static final HookForm BY_RECEIVER = new HookForm(ALL_ARGUMENTS, false, false, true, true);

  /** Returns the form that one piece of advice needs, if it takes that many leading arguments. */
  public static HookForm of(AdviceKind kind, int arguments) {
    return switch (kind) {
      case BEFORE -> new HookForm(arguments, true, false, false, false);
      case AFTER -> new HookForm(arguments, false, true, false, false);
      case AROUND, AFTER_THROWING -> WRAPPING;
    };
  }

  /** Returns the smallest form that can do all that either can. */
  public HookForm and(HookForm other) {
    return new HookForm(
        Math.max(arguments, other.arguments),
        enters || other.enters,
        exits || other.exits,
        wraps || other.wraps,
        byReceiver || other.byReceiver);
  }

  public boolean covers(HookForm other) {
    return arguments >= other.arguments
        && (enters || !other.enters)
        && (exits || !other.exits)
        && (wraps || !other.wraps)
        && (byReceiver || !other.byReceiver);
  }

  /**
   * Whether this hook can run every stack that one of the other form can. A hook that wraps can run
   * before and after advice too, though not in place.
   */
  public boolean canRunAllOf(HookForm other) {
    return covers(other) || (wraps && (byReceiver || !other.byReceiver));
  }

  /** Returns the type of the stacks that this hook calls, in a method with that descriptor. */
  public StackType stackType(String descriptor) {
    List<Type> parameters = List.of(Type.getArgumentTypes(descriptor));
    return StackType.of(
        exits || wraps ? Type.getReturnType(descriptor) : Type.VOID_TYPE,
        parameters.subList(0, Math.min(arguments, parameters.size())));
  }

  /** Returns the form as text, for a {@link SiteSpec}. */
  public String encode() {
    return (enters ? "e" : "-")
        + (exits ? "x" : "-")
        + (wraps ? "w" : "-")
        + (byReceiver ? "r" : "-")
        + arguments;
  }

  public static HookForm decode(String text) {
    return new HookForm(
        Integer.parseInt(text.substring(4)),
        text.charAt(0) != '-',
        text.charAt(1) != '-',
        text.charAt(2) != '-',
        text.charAt(3) != '-');
  }
}

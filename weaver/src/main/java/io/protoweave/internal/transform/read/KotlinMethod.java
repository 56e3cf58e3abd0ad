package io.protoweave.internal.transform.read;

import io.protoweave.internal.protocol.MemberRef;
import org.jspecify.annotations.Nullable;

/**
 * How a method of a Kotlin class relates to the function that its author wrote.
 *
 * @param sourceName its name without the suffix that Kotlin adds for {@code internal} and for value
 *     classes
 * @param delegate the method that it forwards to, if its form has one
 */
public record KotlinMethod(String sourceName, Form form, @Nullable MemberRef delegate) {
  /** How the descriptor of a suspend function ends. */
  public static final String SUSPEND_SUFFIX = "kotlin/coroutines/Continuation;)Ljava/lang/Object;";

  /** What the compiler has made of the function. */
  public enum Form {
    /** Every call goes through the method. */
    PLAIN,
    /** The compiler copies the body into Kotlin callers. */
    INLINE,
    /** The static method that {@code @JvmStatic} adds for a companion's function. */
    COMPANION_BRIDGE,
    /** A shorter overload that {@code @JvmOverloads} adds. */
    OVERLOAD,
    /** A method of {@code DefaultImpls} that forwards to a real default method. */
    DEFAULT_IMPLS,
    /** An instance method of a value class, which is called only on a boxed value. */
    BOXED,
    /** A static method of a value class, which takes the value as its first argument. */
    UNBOXED,
    /** A method of a {@code @JvmMultifileClass}, which forwards to the class of one file. */
    FACADE,
    /** A property's accessor, where other code of the class uses the backing field directly. */
    BYPASSED_ACCESSOR
  }
}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Opts a class out of the named {@link Plugin}s. The built-in ones are {@code attributes}, {@code
 * advice} and {@code dispatch}, which then ignore their annotations in it. {@code *} stands for
 * all. Subclasses choose for themselves.
 *
 * <pre>{@code
 * @Without({"audit", "advice"}) class Scratch extends Document { ... }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Without {
  /** The plugins' names. */
  String[] value();
}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs this void method when one of the named ones throws. The exception then goes on unchanged,
 * unless this method throws another.
 *
 * <p>If its first parameter is a {@link Throwable} or a subclass, it gets the exception, and runs
 * only for exceptions of that type. After that, it may take any leading part of the named methods'
 * parameters. It needs an agent of release 0.2.0 or later.
 *
 * <pre>{@code
 * @AfterThrowing("load") void explain(IOException cause, String name) {
 *   throw new UncheckedIOException("Cannot load " + name, cause);
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface AfterThrowing {
  /** Method names. {@code *} is a wildcard over the target's own non-private instance methods. */
  String[] value();

  /** Whether a name may match nothing. */
  boolean optional() default false;
}

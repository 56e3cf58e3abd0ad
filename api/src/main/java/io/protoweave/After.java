package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs this method when one of the named ones returns normally. It may take the {@link Result}
 * first, then any leading part of their parameters. A value that it returns replaces the result.
 *
 * <pre>{@code
 * @After("price") int round(@Result int price) { return price / 5 * 5; }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface After {
  /** Method names. {@code *} is a wildcard over the target's own non-private instance methods. */
  String[] value();

  /** Whether a name may match nothing. */
  boolean optional() default false;
}

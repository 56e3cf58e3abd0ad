package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs this void method before the named ones. It takes any leading part of their parameters, and
 * applies to each overload that they fit.
 *
 * <pre>{@code
 * @Before("sell") void check(int count) { Objects.checkIndex(count, 100); }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Before {
  /** Method names. {@code *} is a wildcard over the target's own non-private instance methods. */
  String[] value();

  /** Whether a name may match nothing. */
  boolean optional() default false;
}

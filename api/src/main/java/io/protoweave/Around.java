package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs this method in place of the named ones. It takes an {@link Invocation}, then any leading
 * part of their parameters, and returns their result.
 *
 * <pre>{@code
 * @Around("get*") Object log(Invocation call) throws Throwable {
 *   System.out.println(call.name());
 *   return call.proceed();
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Around {
  /** Method names. {@code *} is a wildcard over the target's own non-private instance methods. */
  String[] value();

  /** Whether a name may match nothing. */
  boolean optional() default false;
}

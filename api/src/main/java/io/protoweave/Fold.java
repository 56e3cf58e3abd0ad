package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a call run the method in every layer that has it, bottom first, and combine the results.
 * Put it on any one declaration in a marked class, a marker or a mixin. The methods need no {@code
 * _super}, which would run those beneath a second time. A null result is ignored.
 *
 * <pre>{@code
 * @Fold(Combine.CONCAT) List<String> problems() { return List.of(); }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Fold {
  /** How the results add up. {@link Combine#LAST} only chains the calls, and suits void methods. */
  Combine value() default Combine.LAST;

  /** Names a static method of two results, the lower first, that combines them instead. */
  String reducer() default "";
}

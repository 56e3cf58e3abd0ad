package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Weaves mixins into a class as it loads, beneath the class's own methods and above inherited ones.
 * On a marker interface or a mixin, they go wherever that goes, directly beneath it.
 *
 * <pre>{@code
 * @With({Audited.class, Cached.class}) class Shop implements Proto { ... }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface With {
  /** The mixins; the last one listed is on top. */
  Class<? extends Mixin<?>>[] value();

  /** What happens to a mixin's method when the class or an earlier mixin has it already. */
  Conflict onConflict() default Conflict.STACK;

  /** The names of the methods and advice methods to take. Empty means all. */
  String[] only() default {};

  /** Which mixin a method comes from where several have it, and which get another name. */
  Take[] take() default {};
}

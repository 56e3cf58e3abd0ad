package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Picks one mixin's method in a {@link With}.
 *
 * <pre>{@code
 * @With(value = {English.class, French.class},
 *       take = {@Take(from = English.class, method = "greet"),
 *               @Take(from = French.class, method = "greet", as = "saluer")})
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({})
public @interface Take {
  /** One of the listed mixins. */
  Class<? extends Mixin<?>> from();

  /** The name of its method, with all overloads. */
  String method();

  /**
   * The name that the method gets instead. Without one, it keeps its name, and the other listed
   * mixins' methods of that name are dropped.
   */
  String as() default "";
}

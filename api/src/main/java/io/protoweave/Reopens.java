package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Names the target of a mixin that cannot name it as {@code T}, such as a non-public class.
 *
 * <pre>{@code
 * @Reopens("com.acme.Shop$Till")
 * class Fix extends Mixin<Object> {
 *   public int total() { return this.<Integer>_super() + 1; }
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Reopens {
  /** The name that {@link Class#forName(String)} takes, such as {@code com.acme.Shop$Till}. */
  String value();
}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a static method without parameters that gives a class's default for an {@link Attribute},
 * usually an inherited one. It runs once, and each object gets its own copy of a mutable result. In
 * a marker or a {@link With} mixin, it gives the default of each class that includes that.
 *
 * <pre>{@code
 * class Button extends Widget {
 *   @Default("width") static int width() { return 80; }
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Default {
  /** The attribute's name. */
  String value();
}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs this method, which has no parameters, once for each new object: after the constructor of the
 * class that it is applied to, ancestors first. In an object's own layer it runs when the layer is
 * applied.
 *
 * <pre>{@code
 * @Init void register() { Registry.add(this); }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Init {}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Says that a mixin's public method need not override anything. Woven at load time, it is a real
 * member of the class; at run time it is reached through {@link Prototypes#send} and {@link
 * Prototypes#as}.
 *
 * <pre>{@code
 * class Counting extends Mixin<Shop> {
 *   @Adds public int visits() { return 0; }
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Adds {}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a mixin's field or method stand for the target's member of that name, which may be private,
 * inherited or static.
 *
 * <pre>{@code
 * abstract class Discount extends Mixin<Shop> {
 *   @Shadow int rate;
 *   @Shadow abstract int round(int price);
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.FIELD, ElementType.METHOD})
public @interface Shadow {}

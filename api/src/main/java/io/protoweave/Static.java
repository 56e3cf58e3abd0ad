package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Aims a mixin's method or advice at the target's static method. Write it as an instance method to
 * call {@code _super}; it has no {@code self}.
 *
 * <pre>{@code
 * class Frozen extends Mixin<LocalDate> {
 *   @Static public LocalDate now() { return LocalDate.EPOCH; }
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.FIELD, ElementType.METHOD})
public @interface Static {}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a method {@code m(Object... args)} whose calls go to the {@code m} with that many
 * parameters that the object has at that moment; among several, to the most specific for the
 * arguments' run-time types. With none, the marked method's body runs. A tie is a {@link
 * WeaveException}.
 *
 * <pre>{@code
 * @Dispatch String label(Object... args) { return "no label"; }
 * String label(String product) { return product; }
 * String label(String product, int count) { return count + " x " + product; }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Dispatch {}

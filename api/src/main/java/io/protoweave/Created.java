package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs this method, which has no parameters, as the last step of a {@link Creation}: after its
 * values are set and its mixins are on. The order is that of {@link Init} methods. A plain {@code
 * new} is no creation, and does not run it.
 *
 * <pre>{@code
 * @Created void connect() { socket = open(host, port); }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Created {}

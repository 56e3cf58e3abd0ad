package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs this method once for each new object: after the constructor of the class that it is applied
 * to, ancestors first, and before the values of a {@link Creation} are set. In an object's own
 * layer it runs when the layer is applied.
 *
 * <p>On a class, it may take a leading part of the constructor's arguments. It then runs for the
 * constructors that it fits, also where one is reached through {@code this(..)}.
 *
 * <pre>{@code
 * @Init void register() { Registry.add(this); }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Init {}

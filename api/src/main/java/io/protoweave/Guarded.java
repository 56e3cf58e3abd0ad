package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Refuses mixins, patches and others' advice on this method, in its class and wherever it is
 * inherited. A wildcard skips it. A subclass may still override it. This guards against mistakes,
 * not against hostile code.
 *
 * <pre>{@code
 * @Guarded boolean isAuthorised(User user) { ... }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Guarded {}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a static method of one {@code Class<?>} parameter that is called when something happens to
 * a class. For load-time layers and subclasses, it runs when that class has been initialised.
 *
 * <pre>{@code
 * @ClassHook(ClassHook.On.SUBCLASSED) static void register(Class<?> subclass) { ... }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface ClassHook {
  /** The event that it is called for. */
  On value();

  /** What can happen to a class. */
  enum On {
    /** In a mixin or marker: it has been put on the class. A throw undoes a patch. */
    INCLUDED,
    /** In a mixin: the patch that put it on the class has been closed. */
    REMOVED,
    /** In a marked class, or one of its load-time layers: the class is a subclass, at any depth. */
    SUBCLASSED
  }
}

package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Names the target of a mixin that cannot name it as {@code T}, such as a non-public class. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Reopens {
  /** The name that {@link Class#forName(String)} takes, such as {@code com.acme.Shop$Till}. */
  String value();
}

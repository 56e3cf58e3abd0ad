package io.protoweave;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives a private field of a marked class real JavaBeans accessors. A hand-written accessor wins,
 * and one that is declared {@code native} gets its body, so that javac can see it. The field's
 * initialiser is its {@linkplain Attributes#defaultOf default}.
 *
 * <p>In a mixin, it becomes an attribute of each class that includes the mixin through {@link
 * With}.
 *
 * <pre>{@code
 * class Person implements Proto {
 *   @Attribute(check = "isAge") private int age = 18;
 *   public native int getAge();
 *   public native void setAge(int age);
 *   private static boolean isAge(int age) { return age >= 0; }
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Attribute {
  /** What the getter's name starts with. For a {@code boolean}, {@code get} becomes {@code is}. */
  String getPrefix() default "get";

  /** What the setter's name starts with. */
  String setPrefix() default "set";

  /** Whether it has no setter, so that only its class and a {@link Creation} can set it. */
  boolean readOnly() default false;

  /** Whether its accessors are private, and {@link Attributes} refuses to get or set it. */
  boolean privateAccess() default false;

  /** Whether it is left out of {@link Attributes#state}, and of what Jackson and Gson see. */
  boolean hidden() default false;

  /**
   * Names a method without parameters that makes the value. It runs once for each object, on the
   * first read, under the object's lock; never if a value has been given.
   */
  String builder() default "";

  /**
   * Names a method that takes each new value first. It refuses one by throwing or by returning
   * false, which throws {@link WeaveException}. The old value then stays.
   */
  String check() default "";

  /** How the defaults of ancestors and subclasses, and a {@link Creation}'s value, add up. */
  Combine combine() default Combine.LAST;

  /** Names a static method of two values, the earlier first, that combines them instead. */
  String reducer() default "";
}

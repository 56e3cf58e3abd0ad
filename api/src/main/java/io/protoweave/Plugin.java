package io.protoweave;

import java.util.Optional;

/**
 * Gives marked classes mixins as they load. Name an implementation in {@code
 * META-INF/services/io.protoweave.Plugin}, or in a module's {@code provides}.
 *
 * <p>It runs while a class is being defined, so it has a class loader of its own. The classes that
 * it uses are copies, whose static fields the application does not see. If it throws, the class
 * fails on first use.
 *
 * <pre>{@code
 * public class Auditing implements Plugin {
 *   public String name() { return "audit"; }
 *   public void contribute(Description type, Context context) {
 *     if (type.methods().containsKey("save()")) { context.add(Audited.class); }
 *   }
 * }
 * }</pre>
 */
public interface Plugin {
  /** Returns the name used for its options, and in {@link Without}. */
  String name();

  /**
   * Returns its order. A higher one runs later, and its mixins go above those of lower ones. Ties
   * are ordered by name.
   */
  default int order() {
    return 0;
  }

  /** Looks at one class. It may be called on several threads at once. */
  void contribute(Description type, Context context);

  /** What a plugin can do about one class. */
  interface Context {
    /**
     * Puts a mixin on the class, beneath those that the class names itself, unless a plugin has put
     * it on an ancestor.
     */
    void add(Class<? extends Mixin<?>> mixin);

    /** Returns the system property {@code protoweave.plugin.NAME.KEY}. */
    Optional<String> option(String key);

    /** Writes a line to standard error if the plugin's option {@code debug} is {@code true}. */
    void debug(String message);
  }
}

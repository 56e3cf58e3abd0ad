package io.protoweave.internal.protocol;

/**
 * How woven code calls a site through the bridge's table, in place of {@code invokedynamic}. The
 * code passes the site's number and perhaps a key, and gets a step. If the site is one that returns
 * a stack, that step is its result. Otherwise the code calls the step, with null for {@code layers}
 * and {@code self} and then all the site's arguments.
 */
public enum TableSiteForm {
  /** There is no key, so the site has one step. */
  FIXED,
  /** The key is the class of one argument. */
  BY_CLASS,
  /** The key is the layer for which a mixin's code is running. */
  BY_LAYER;

  /** The name of the bridge's two methods that return a site's step, with and without a key. */
  public static final String METHOD = "site";

  public static final String WITHOUT_KEY = "(I)Ljava/lang/Object;";
  public static final String WITH_KEY = "(ILjava/lang/Object;)Ljava/lang/Object;";

  /** Whether a site's result is a stack, which the woven code goes on to call. */
  public static boolean returnsStack(SiteKind kind) {
    return kind == SiteKind.STACK
        || kind == SiteKind.WHOLE_STACK
        || kind == SiteKind.NO_STACK
        || kind == SiteKind.TYPED_SUPER
        || kind == SiteKind.MIXIN_SUPER;
  }
}

package io.protoweave.internal.protocol;

import org.objectweb.asm.Type;

/** The names of the synthetic classes and members that the agent adds. */
public final class SyntheticNames {
  /**
   * The bridge class. It is in {@code java.lang} because every loader delegates {@code java.*}, and
   * every module reads {@code java.base}.
   */
  public static final String BRIDGE = "java/lang/ProtoweaveBridge";

  /**
   * The type of an extra parameter, always null, that makes a copied method an overload of the
   * original. The copy thus keeps its name in stack traces.
   */
  public static final Type COPY_MARK = Type.getObjectType(BRIDGE);

  /** What the name of each added field starts with. */
  public static final String PREFIX = "$protoweave$";

  public static final String STATE_FIELD = PREFIX + "slots";
  public static final String PROTOTYPE_FIELD = PREFIX + "prototype";
  public static final String LOCALIZED_FIELD = PREFIX + "localized";

  /**
   * The prefix of the flag that says whether an attribute has been set. It is part of the
   * serialised form.
   */
  public static final String GIVEN = PREFIX + "given$";

  /** The prefix of the field that records where an unset attribute's value came from. */
  public static final String ORIGIN = PREFIX + "origin$";

  /** The prefix of the static method that holds an attribute's initialiser. */
  public static final String INITIALISER = PREFIX + "initialiser$";

  /** Part of the serialised form of marked classes. */
  public static final String SAVED_FIELD = PREFIX + "saved";

  /** Part of the name of each generated class. */
  public static final String GENERATED = "$$Protoweave";

  private SyntheticNames() {}

  /** Returns the descriptor of the copy that holds a marked class's own body. */
  public static String bodyDescriptor(String descriptor) {
    return appended(descriptor, COPY_MARK.getDescriptor());
  }

  /** Returns the descriptor of a mixin method's twin, which also takes the target and the layer. */
  public static String twinDescriptor(String descriptor) {
    return appended(descriptor, "Ljava/lang/Object;Ljava/lang/Object;" + COPY_MARK.getDescriptor());
  }

  private static String appended(String descriptor, String parameters) {
    int end = descriptor.lastIndexOf(')');
    return descriptor.substring(0, end) + parameters + descriptor.substring(end);
  }

  /**
   * Returns the prefix of the flag that says whether a field reads through to the prototype. The
   * field's type is part of it, since an obfuscator may give several fields one name.
   */
  public static String inheritsPrefix(String descriptor) {
    return PREFIX
        + "inherits$"
        + descriptor.replace('/', '$').replace(';', '$').replace('[', '$')
        + "$";
  }
}

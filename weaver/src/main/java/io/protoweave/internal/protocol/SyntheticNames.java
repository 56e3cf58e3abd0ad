package io.protoweave.internal.protocol;

import org.objectweb.asm.Type;

/** The names of what the agent adds. All of it is synthetic. */
public final class SyntheticNames {
  /** Every loader delegates {@code java.*}, and every module reads {@code java.base}. */
  public static final String BRIDGE = "java/lang/ProtoweaveBridge";

  /** A parameter of this type, always null, sets a copied method apart while it keeps its name. */
  public static final Type COPY_MARK = Type.getObjectType(BRIDGE);

  /** What the name of each added field starts with. */
  public static final String PREFIX = "$protoweave$";

  public static final String SLOTS_FIELD = PREFIX + "slots";
  public static final String PROTOTYPE_FIELD = PREFIX + "prototype";
  public static final String LOCALIZED_FIELD = PREFIX + "localized";

  /** With a field's name: whether that field reads through to the prototype. */
  public static final String INHERITS = PREFIX + "inherits$";

  /** With an attribute's name: whether it has been set. Part of the serialised form. */
  public static final String GIVEN = PREFIX + "given$";

  /** With an attribute's name: where its value came from, if it has not been given one. */
  public static final String ORIGIN = PREFIX + "origin$";

  /** With an attribute's name: the static method that holds its initialiser. */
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
}

package io.protoweave.internal.protocol;

/**
 * The names of the api's types and members. The weaver recognises the api by name, because an
 * application may have loaded its own copy.
 */
public final class ApiNames {
  public static final String PROTO = "io/protoweave/Proto";
  public static final String MIXIN = "io/protoweave/Mixin";
  public static final String INVOCATION = "io/protoweave/Invocation";
  public static final String WEAVE_EXCEPTION = "io/protoweave/WeaveException";

  public static final String AGENT_CHECK = "io/protoweave/AgentCheck";
  public static final String DELEGATING = "io/protoweave/Delegating";
  public static final String SINGLETON = "io/protoweave/Singleton";
  public static final String WITH = "Lio/protoweave/With;";
  public static final String REOPENS = "Lio/protoweave/Reopens;";
  public static final String RESULT = "Lio/protoweave/Result;";
  public static final String INIT = "Lio/protoweave/Init;";
  public static final String CREATED = "Lio/protoweave/Created;";
  public static final String SHADOW = "Lio/protoweave/Shadow;";
  public static final String STATIC = "Lio/protoweave/Static;";
  public static final String ADDS = "Lio/protoweave/Adds;";
  public static final String DISPATCH = "Lio/protoweave/Dispatch;";

  public static final String ATTRIBUTE = "Lio/protoweave/Attribute;";
  public static final String DEFAULT = "Lio/protoweave/Default;";
  public static final String FOLD = "Lio/protoweave/Fold;";
  public static final String GUARDED = "Lio/protoweave/Guarded;";
  public static final String CLASS_HOOK = "Lio/protoweave/ClassHook;";
  public static final String WITHOUT = "Lio/protoweave/Without;";
  public static final String INTRINSIC = "Ljdk/internal/vm/annotation/IntrinsicCandidate;";
  public static final String CALLER_SENSITIVE = "Ljdk/internal/reflect/CallerSensitive;";

  public static final String SUPER = "_super";
  public static final String SUPER_DESCRIPTOR = "([Ljava/lang/Object;)Ljava/lang/Object;";
  public static final String STATE = "_state";
  public static final String STATE_DESCRIPTOR = "(Ljava/lang/Class;)Ljava/lang/Object;";

  private ApiNames() {}

  public static boolean isAnnotation(String descriptor) {
    return descriptor.startsWith("Lio/protoweave/") && descriptor.lastIndexOf('/') == 14;
  }

  /** Whether a type belongs to the api. The members of such types are never part of a stack. */
  public static boolean owns(String type) {
    return type.startsWith("io/protoweave/") && type.lastIndexOf('/') == 13;
  }
}

package io.protoweave.internal.protocol;

import io.protoweave.WeaveException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * Every operation that the api, woven code or a second agent jar can ask of the running agent. The
 * two sides may be of different releases and class loaders, so a request is a name and an array of
 * JDK types. The api cannot depend on this enum, and {@code ApiOperationTest} checks that it sends
 * exactly these names.
 *
 * <p>Released api jars must keep working, so no name may change, and no argument may move. These
 * changes are safe:
 *
 * <ul>
 *   <li>A new operation is a new constant. The compiler then asks for its case in the agent's
 *       switch. An older agent refuses it by name.
 *   <li>A new argument goes last, and the agent supplies a default where an older api omits it. An
 *       older agent would ignore it, so the api first calls {@code Engine.requireVersion}. The same
 *       holds where an operation promises more than it used to.
 * </ul>
 */
public enum ApiOperation {
  /** Links an {@code invokedynamic} instruction of woven code. */
  LINK("link"),
  /**
   * Returns the method handle that a class file calls if it is too old for {@code invokedynamic}.
   */
  HANDLE("handle"),
  /** Returns the step of a table site that the bridge's table does not have. */
  LINK_SITE("linkSite"),
  /** Gives serialisation the default {@code serialVersionUID} of a class as it was compiled. */
  SERIAL_VERSION("serialVersion"),
  /** Ties a mixin instance, from its constructor, to the object for which it is being made. */
  BIND("bind"),
  STATE("_state"),
  /** Returns the method handle behind {@code Prototypes.send}, which the api caches. */
  SENDER("sender"),
  /** Returns the method handle behind {@code Prototypes.derive}, which the api caches. */
  DERIVER("deriver"),
  /** Returns {@link #PROTOCOL_VERSION}. An agent of version 1 refuses it as unknown. */
  VERSION("version"),
  /** Passes on the options of an agent jar that is loaded while this agent runs. */
  RESTART("restart"),

  // The rest are named after the api's methods. Those without a class name are in Prototypes.
  AS("as"),
  REOPEN("reopen"),
  MIXIN("mixin"),
  APPLY("apply"),

  PROTOTYPE_OF("Delegation.prototypeOf"),
  IS_OWN("Delegation.isOwn"),
  DROP("Delegation.drop"),
  LOCALIZE("Delegation.localize"),

  ATTRIBUTE_TYPES("Attributes.typesOf"),
  GET_ATTRIBUTE("Attributes.get"),
  SET_ATTRIBUTE("Attributes.set"),
  RESET_ATTRIBUTE("Attributes.reset"),
  ATTRIBUTE_STATE("Attributes.state"),
  DEFAULT_OF("Attributes.defaultOf"),
  SET_DEFAULT("Attributes.setDefault"),

  /** Since version 2, it checks restored state and runs {@code @Created} methods. */
  CREATE("Creation.create"),
  INTERCEPT("Instances.intercept"),
  SINGLETON("Instances.singleton"),
  COPY("Instances.copy"),
  DEEP_COPY("Instances.deepCopy"),
  EXTEND("Instances.extend"),
  DEEP_EXTEND("Instances.deepExtend"),

  PROXY("Methods.proxy"),
  ASYNC("Methods.async"),

  CLASS_STATE("Classes.state"),
  LOAD("Classes.load"),
  LOAD_MIXIN("Classes.loadMixin"),
  ADD_SEARCH_PATH("Classes.addSearchPath"),
  LOCK_SEARCH_PATHS("Classes.lockSearchPaths"),

  CAN("Introspection.can"),
  DOES("Introspection.does"),
  ISA("Introspection.isa"),
  FULFILS("Introspection.fulfils"),
  REQUIRE("Introspection.require"),
  NAME_OF("Introspection.nameOf"),
  DESCRIBE("Introspection.describe");

  /** Release 0.1.0 speaks version 1. Raise this once in each release that changes an operation. */
  public static final int PROTOCOL_VERSION = 2;

  private static final Map<String, ApiOperation> BY_WIRE_NAME = new HashMap<>();

  /**
   * The operations that a security manager need not approve, because they give the caller nothing
   * beyond what its own class was compiled to do. The handle that {@link #SENDER} returns can do
   * more, so it checks the permission itself on each call.
   */
  private static final Set<ApiOperation> UNRESTRICTED =
      Set.of(LINK, HANDLE, LINK_SITE, SERIAL_VERSION, BIND, STATE, SENDER, DERIVER, VERSION);

  static {
    for (ApiOperation operation : values()) {
      BY_WIRE_NAME.put(operation.wireName, operation);
    }
  }

  private final String wireName;

  ApiOperation(String wireName) {
    this.wireName = wireName;
  }

  /**
   * Returns the operation that a request names.
   *
   * @throws WeaveException if there is none, which means that the caller is of a newer release
   */
  public static ApiOperation named(String wireName) {
    ApiOperation operation = BY_WIRE_NAME.get(wireName);
    if (operation == null) {
      throw new WeaveException(
          "This agent does not know the operation "
              + wireName
              + ".\n  Use an agent that is at least as new as the api jar.");
    }
    return operation;
  }

  /** Returns the name that a request carries. Error messages show it too. */
  public String wireName() {
    return wireName;
  }

  /** Whether, under a security manager, the caller must be allowed to reach private members. */
  public boolean needsPermission() {
    return !UNRESTRICTED.contains(this);
  }
}

package io.protoweave;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandle;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Sends this copy of the api's requests to the agent. The api may be loaded more than once, so only
 * JDK types cross here, through a class that the agent defines where every loader finds it. The
 * operations and the rules for changing them are in the weaver's {@code ApiOperation}.
 */
final class Engine {
  private static final String BRIDGE = "java.lang.ProtoweaveBridge";
  private static final String ADD_THE_FLAG =
      "Add -javaagent:protoweave-agent.jar to the java command, before -jar or the main class; or call"
          + " io.protoweave.agent.Agent.attach() first.";

  private static volatile @Nullable BiFunction<String, Object, Object> agent;

  /** The protocol version of the running agent, or 0 until it has been asked. */
  private static volatile int agentVersion;

  private Engine() {}

  /**
   * Refuses an operation that an older agent would accept, but carry out only in part. An operation
   * that an agent does not know at all needs no check, since the agent refuses it.
   */
  static void requireVersion(int needed, String operation) {
    require(operation);
    if (version() < needed) {
      throw new WeaveException(
          operation
              + " needs a newer Protoweave agent: this api jar uses version "
              + needed
              + " of their protocol, and the running agent has version "
              + agentVersion
              + ".\n  Use an agent that is at least as new as the api jar.");
    }
  }

  /** Refuses mixins of which the running agent would ignore a part. */
  static void checkMixins(String operation, Class<?>[] mixins) {
    require(operation);
    if (version() < OlderAgent.KNOWS_AFTER_THROWING) {
      OlderAgent.refuseAfterThrowing(mixins);
    }
  }

  private static int version() {
    if (agentVersion == 0) {
      agentVersion = askVersion();
    }
    return agentVersion;
  }

  private static int askVersion() {
    try {
      return get("version");
    } catch (WeaveException unknownOperation) {
      // Release 0.1.0 is the only one that lacks this operation.
      return 1;
    }
  }

  static @Nullable Object call(String operation, @Nullable Object... args) {
    BiFunction<String, Object, Object> entry = require(operation);
    try {
      return entry.apply(operation, args);
    } catch (RuntimeException e) {
      throw ofThisCopy(e);
    }
  }

  /** As {@link #call}, for an operation that always has a result. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  static <R> R get(String operation, @Nullable Object... args) {
    return (R) requireNonNull(call(operation, args));
  }

  /** Calls through a constant method handle, so that the JIT can inline this frequent operation. */
  static @Nullable Object send(Object target, String method, @Nullable Object[] args) {
    require("send");
    try {
      return (Object) Send.HANDLE.invokeExact(target, method, args);
    } catch (Throwable e) {
      throw Engine.<RuntimeException>unchecked(e);
    }
  }

  static Object derive(Object prototype) {
    require("derive");
    try {
      return (Object) Derive.HANDLE.invokeExact(prototype);
    } catch (Throwable e) {
      throw Engine.<RuntimeException>unchecked(e);
    }
  }

  private static final class Send {
    static final MethodHandle HANDLE = get("sender");
  }

  private static final class Derive {
    static final MethodHandle HANDLE = get("deriver");
  }

  @SuppressWarnings("unchecked")
  static <T extends Throwable> RuntimeException unchecked(Throwable failure) throws T {
    throw (T) (failure instanceof RuntimeException e ? ofThisCopy(e) : failure);
  }

  private static BiFunction<String, Object, Object> require(String operation) {
    BiFunction<String, Object, Object> entry = agent;
    entry = entry != null ? entry : find();
    if (entry == null) {
      throw missing(operation);
    }
    return entry;
  }

  static Patch patch(String operation, @Nullable Object... args) {
    Runnable undo = get(operation, args);
    return undo::run;
  }

  /** Returns what ties a mixin under construction to its object, if the agent is making it. */
  static @Nullable Object bindingOf(Mixin<?> mixin) {
    return find() == null ? null : call("bind", mixin);
  }

  /** Explains why a call of {@code _super} reached the api instead of being rewritten. */
  static WeaveException unwoven(Object receiver) {
    if (find() == null) {
      return missing("_super");
    }
    return new WeaveException(
        "_super was called on a "
            + receiver.getClass().getName()
            + " from code that is not woven.\n  Write the call inside a method of the marked type"
            + " or mixin, and check that the agent's include= and exclude= cover its package.");
  }

  static boolean warnIfMissing() {
    boolean present = find() != null;
    if (!present) {
      System.err.println(
          "[protoweave] A marked class is running without the agent, so its mixins and advice do"
              + " nothing. "
              + ADD_THE_FLAG);
    }
    return present;
  }

  private static WeaveException missing(String operation) {
    return new WeaveException(
        operation + " needs the Protoweave agent, which is not running.\n  " + ADD_THE_FLAG);
  }

  /**
   * Rewraps a {@code WeaveException} of the agent's copy of the api, so that callers can catch it.
   */
  private static RuntimeException ofThisCopy(RuntimeException e) {
    boolean foreign =
        !(e instanceof WeaveException)
            && e.getClass().getName().equals(WeaveException.class.getName());
    return foreign ? new WeaveException(String.valueOf(e.getMessage()), e) : e;
  }

  @SuppressWarnings("unchecked")
  private static @Nullable BiFunction<String, Object, Object> find() {
    BiFunction<String, Object, Object> found = agent;
    if (found != null) {
      return found;
    }
    try {
      Class<?> bridge = Class.forName(BRIDGE, true, Engine.class.getClassLoader());
      found = (BiFunction<String, Object, Object>) bridge.getMethod("engine").invoke(null);
    } catch (ReflectiveOperationException absent) {
      return null;
    }
    agent = found;
    if (version() < OlderAgent.KNOWS_AFTER_THROWING) {
      OlderAgent.warn();
    }
    return found;
  }
}

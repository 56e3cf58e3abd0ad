package io.protoweave.internal.runtime.jvm;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.JdkCallbacks;
import io.protoweave.internal.transform.read.ClassPools;
import io.protoweave.internal.transform.read.MixinContributor;
import io.protoweave.internal.transform.weave.RequestedChange;
import io.protoweave.internal.transform.weave.WovenClass;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Static access to the agent's services in this JVM. It is static because the bootstrap methods
 * that link call sites are static.
 */
public final class Jvm {
  private static volatile @Nullable AgentPowers host;
  private static volatile @Nullable LiveWeaver weaver;
  private static volatile @Nullable RuntimeExtension extension;
  private static volatile @Nullable ClassEditor editor;

  /**
   * {@link #install} replaces these pools with the weaver's. The initial ones run no plugins, and
   * serve the command line, which checks patches in a JVM that has no agent.
   */
  private static volatile ClassPools pools = new ClassPools(MixinContributor.NONE);

  private static final PerClass<Boolean> IS_OF_JDK_LOADER =
      new PerClass<>() {
        @Override
        protected Boolean make(Class<?> type) {
          ClassLoader loader = type.getClassLoader();
          return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
        }
      };

  private Jvm() {}

  public static void install(
      AgentPowers thePowers, LiveWeaver theWeaver, RuntimeExtension theExtension) {
    host = thePowers;
    weaver = theWeaver;
    extension = theExtension;
    pools = theWeaver.pools();
  }

  /**
   * Returns the weaver itself. Only the code that starts the agent or watches class loading needs
   * it.
   */
  public static LiveWeaver weaver() {
    return requireNonNull(weaver);
  }

  public static RuntimeExtension extension() {
    return requireNonNull(extension);
  }

  public static void install(ClassEditor theEditor) {
    editor = theEditor;
  }

  /** Returns the editor, which exists wherever there is edited code. */
  public static ClassEditor editor() {
    return requireNonNull(editor);
  }

  public static @Nullable ClassEditor editorIfAny() {
    return editor;
  }

  public static List<Class<?>> loadedClasses() {
    return requireNonNull(host).loadedClasses();
  }

  /** See {@link AgentPowers#read}. */
  public static Map<Class<?>, AgentPowers.Reading> read(Collection<Class<?>> types) {
    return requireNonNull(host).read(types);
  }

  /**
   * Retransforms classes at one instant, because the {@link ClassEditor} now gives them other code.
   *
   * @throws WeaveException if any is refused; then none has changed
   */
  public static void refit(List<Class<?>> types) {
    Retransformation.refit(requireNonNull(host), weaver(), types);
  }

  public static ClassPools pools() {
    return pools;
  }

  /** Returns what the weaver has done to a class, as of now. */
  public static WovenClass describe(Class<?> type) {
    return weaver().describe(type);
  }

  /** Whether some class of the application did not pass through the weaver as it loaded. */
  public static boolean hasUnwovenClasses() {
    return weaver().hasUnwovenClasses();
  }

  /** Adds a problem if the agent's include and exclude options forbid changing the class. */
  public static void checkScope(String name, String subject, Problems problems) {
    weaver().checkScope(name, subject, problems);
  }

  /**
   * Tells waiting patches that a class is initialising, and returns true. A later call for the same
   * class does nothing, and returns false.
   */
  public static boolean reportArrival(Class<?> type) {
    return weaver().reportArrival(type);
  }

  /**
   * Has each class of these interfaces reported as it initialises, if it is defined from now on.
   */
  public static void awaitImplementations(Set<String> interfaces, Consumer<Class<?>> listener) {
    weaver().awaited().awaitImplementations(interfaces, listener);
  }

  public static Lookup trusted() {
    return requireNonNull(host).trustedLookup();
  }

  /** Returns the lookup that a class's own code would get. */
  public static Lookup in(Class<?> type) {
    return trusted().in(type);
  }

  public static boolean isModifiable(Class<?> type) {
    return requireNonNull(host).isModifiable(type);
  }

  public static void addReads(Module reader, Module read) {
    requireNonNull(host).addReads(reader, read);
  }

  /** Returns the class that a loader has already loaded under an internal name, if any. */
  public static @Nullable Class<?> findLoaded(ClassLoader loader, String name) {
    MethodHandle find =
        MemberHandles.method(
            ClassLoader.class,
            INVOKEVIRTUAL,
            "findLoadedClass",
            "(Ljava/lang/String;)Ljava/lang/Class;");
    return (Class<?>) HandleCalls.call(find, loader, Types.spell(name));
  }

  /**
   * Retransforms loaded classes in one batch, and passes each to {@code afterwards} with its
   * earlier description. It does neither for a class that already has its change.
   */
  public static void change(
      Map<Class<?>, RequestedChange> changes, BiConsumer<Class<?>, WovenClass> afterwards) {
    new Retransformation(requireNonNull(host), weaver(), changes).run(afterwards);
  }

  /** Retransforms JDK classes that get {@link JdkCallbacks}. */
  public static void addJdkCallbacks(Class<?>... types) {
    requireNonNull(host).retransform(List.of(types));
  }

  /** Retransforms a loaded class so that its uses of the api become call sites. */
  public static void rewrite(Class<?> type) {
    change(Map.of(type, RequestedChange.CODE), (changed, before) -> {});
  }

  /**
   * Whether the api may reach a class's non-public members. That is so for every class outside the
   * JDK, whatever its module, and for a JDK class whose package is open to the agent's module.
   */
  public static boolean isOpen(Class<?> type) {
    return !isJdk(type) || type.getModule().isOpen(type.getPackageName(), Jvm.class.getModule());
  }

  /**
   * Whether a class belongs to the JDK. The loader alone does not tell: a class on {@code
   * -Xbootclasspath/a} has the boot loader too, but is in no named module.
   */
  public static boolean isJdk(Class<?> type) {
    return type.getModule().isNamed() && IS_OF_JDK_LOADER.get(type);
  }

  /** Runs a class's static initialiser, unless it has run. */
  public static void initialise(Class<?> type) {
    try {
      in(type).ensureInitialized(type);
    } catch (IllegalAccessException e) {
      throw MemberHandles.missing(type, e);
    }
  }

  /** Whether {@code holder} can refer to {@code held} without keeping a loader alive for longer. */
  public static boolean outlives(Class<?> held, Class<?> holder) {
    return isSameOrParent(held.getClassLoader(), holder.getClassLoader())
        || isSameOrParent(held.getClassLoader(), ClassLoader.getSystemClassLoader());
  }

  public static boolean isSameOrParent(@Nullable ClassLoader upper, @Nullable ClassLoader lower) {
    ClassLoader at = lower;
    while (at != null && at != upper) {
      at = at.getParent();
    }
    return at == upper;
  }

  /**
   * Defines a hidden class as {@link #defineHidden} does, and returns its constructor with the
   * parameters of {@code type}.
   */
  public static MethodHandle hiddenConstructor(
      Class<?> neighbour, byte[] bytes, Object data, MethodType type) {
    Class<?> defined = defineHidden(neighbour, bytes, data);
    try {
      return in(defined).findConstructor(defined, type.changeReturnType(void.class));
    } catch (ReflectiveOperationException e) {
      throw MemberHandles.missing(neighbour, e);
    }
  }

  /**
   * Defines a hidden class as {@link #defineHidden} does, and returns the object that its static
   * initialiser leaves as the only element of its class data.
   */
  static Object hiddenInstance(Class<?> neighbour, byte[] bytes) {
    @Nullable Object[] data = new Object[1];
    defineHidden(neighbour, bytes, data);
    return requireNonNull(data[0]);
  }

  /**
   * Defines a hidden class in the package and nest of {@code neighbour}. It can be unloaded
   * independently of its loader.
   */
  public static Class<?> defineHidden(Class<?> neighbour, byte[] bytes, Object data) {
    try {
      return in(neighbour)
          .defineHiddenClassWithClassData(bytes, data, true, Lookup.ClassOption.NESTMATE)
          .lookupClass();
    } catch (IllegalAccessException e) {
      throw MemberHandles.missing(neighbour, e);
    }
  }
}

package io.protoweave.internal.plugin;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.Description;
import io.protoweave.Mixin;
import io.protoweave.Plugin;
import io.protoweave.internal.jvm.Calls;
import io.protoweave.internal.jvm.Jvm;
import io.protoweave.internal.jvm.Members;
import io.protoweave.internal.model.Facts;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Problems;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.util.Log;
import java.lang.module.ModuleDescriptor;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeSet;

/**
 * One plugin's look at one class.
 *
 * @param mixins gets each mixin's internal name, with that of the plugin
 */
record PluginContext(String name, ClassInfo type, Map<String, String> mixins)
    implements Plugin.Context {
  private static final Set<String> RESERVED = Set.of("attributes", "advice", "dispatch", "*", "");

  /** Returns a loader's plugins, in order. */
  static List<Plugin> load(ClassLoader application) {
    List<Plugin> plugins = new ArrayList<>();
    Set<String> names = new HashSet<>(RESERVED);
    try {
      ClassLoader own = new PluginLoader(application);
      Set<String> ofModules = providedByModules(application);
      ServiceLoader.load(Plugin.class, own).forEach(plugins::add);
      plugins.forEach(plugin -> ofModules.remove(plugin.getClass().getName()));
      for (String name : ofModules) {
        plugins.add(own.loadClass(name).asSubclass(Plugin.class).getConstructor().newInstance());
      }
    } catch (ServiceConfigurationError | ReflectiveOperationException e) {
      throw Problems.error(
          "A plugin cannot be loaded: "
              + e.getMessage()
              + (e.getCause() == null ? "" : ": " + e.getCause()),
          "META-INF/services/io.protoweave.Plugin",
          "Name a public class there, with a public constructor that takes nothing.");
    }
    for (Plugin plugin : plugins) {
      if (plugin.name() == null || !names.add(plugin.name())) {
        throw Problems.error(
            "The plugin's name, \"" + plugin.name() + "\", is taken or empty.",
            plugin.getClass().getName(),
            "Give it another.");
      }
    }
    plugins.sort(Comparator.comparingInt(Plugin::order).thenComparing(Plugin::name));
    return plugins;
  }

  /** {@link ServiceLoader} finds these only through the application's own loader. */
  static Set<String> providedByModules(ClassLoader application) {
    Set<String> names = new TreeSet<>();
    for (Module module : ModuleLayer.boot().modules()) {
      for (ModuleDescriptor.Provides provides : module.getDescriptor().provides()) {
        if (provides.service().equals(Plugin.class.getName())
            && Jvm.isSameOrParent(module.getClassLoader(), application)) {
          names.addAll(provides.providers());
        }
      }
    }
    return names;
  }

  void ask(Plugin plugin, ClassPool pool) {
    Description description =
        (Description)
            requireNonNull(
                Calls.call(
                    Members.method(
                        Description.class, INVOKESPECIAL, "<init>", "(Ljava/util/Map;)V"),
                    Facts.ofCompiled(pool, type.name())));
    try {
      plugin.contribute(description, this);
    } catch (Throwable e) {
      // The JVM would swallow whatever left the transformer, and run the class unwoven.
      StackTraceElement[] frames = e.getStackTrace();
      throw Problems.error(
          "The plugin " + name + " failed: " + e,
          frames.length == 0 ? plugin.getClass().getName() : frames[0].toString(),
          "Mend the plugin, or put @Without(\"" + name + "\") on the class.");
    }
  }

  @Override
  public void add(Class<? extends Mixin<?>> mixin) {
    mixins.putIfAbsent(Types.nameOf(mixin), name);
    debug("adds " + mixin.getName());
  }

  @Override
  public Optional<String> option(String key) {
    return Optional.ofNullable(System.getProperty("protoweave.plugin." + name + "." + key));
  }

  @Override
  public void debug(String message) {
    if (option("debug").orElse("").equals("true")) {
      Log.print(
          "plugin "
              + name
              + ", "
              + Types.spell(type.name())
              + ": "
              + message.replaceAll("\\p{Cntrl}", " "));
    }
  }
}

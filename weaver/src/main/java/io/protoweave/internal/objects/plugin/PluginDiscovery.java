package io.protoweave.internal.objects.plugin;

import io.protoweave.Plugin;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Problems;
import java.lang.module.ModuleDescriptor;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeSet;

/** Finds a loader's plugins. */
final class PluginDiscovery {
  private static final Set<String> RESERVED = Set.of("attributes", "advice", "dispatch", "*", "");

  private PluginDiscovery() {}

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

  /**
   * Returns the plugins that named modules provide. {@link ServiceLoader} finds these only through
   * the application's own loader.
   */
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
}

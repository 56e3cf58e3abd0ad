package io.protoweave.internal.objects.plugin;

import static java.util.Objects.requireNonNull;

import io.protoweave.Plugin;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.LoaderResources;
import io.protoweave.internal.transform.read.MarkedClassExpander;
import io.protoweave.internal.transform.read.MixinContributor;
import io.protoweave.internal.transform.read.PoolCache;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Asks a loader's plugins which mixins to add to a class, and caches the answer. It takes no lock,
 * because it runs during class loading and could deadlock.
 */
public final class PluginRunner implements MixinContributor {
  private final PoolCache<Found> found = new PoolCache<>();
  private final PoolCache<Given> given = new PoolCache<>();
  private static final String SERVICES = "META-INF/services/io.protoweave.Plugin";

  private record Found(List<Plugin> plugins) {}

  private record Given(Map<String, String> mixins) {}

  @Override
  public Map<String, String> mixinsFor(ClassPool seenFrom, ClassInfo type) {
    if (pluginsOf(seenFrom).isEmpty()) {
      return Map.of();
    }
    ClassPool pool = seenFrom.home(type.name());
    Map<String, Given> known = given.in(pool);
    if (!known.containsKey(type.name())) {
      known.putIfAbsent(type.name(), ask(pool, type));
    }
    return requireNonNull(known.get(type.name())).mixins;
  }

  private Given ask(ClassPool pool, ClassInfo type) {
    Map<String, String> mixins = new LinkedHashMap<>();
    for (Plugin plugin : pluginsOf(pool)) {
      PluginContext context = new PluginContext(plugin.name(), type, mixins);
      if (MarkedClassExpander.optsOut(type, plugin.name())) {
        context.debug("opts out");
      } else {
        context.ask(plugin, pool);
      }
    }
    return new Given(mixins);
  }

  private List<Plugin> pluginsOf(ClassPool pool) {
    Map<String, Found> known = found.in(pool);
    if (!known.containsKey(SERVICES)) {
      known.putIfAbsent(
          SERVICES,
          new Found(hasAny(pool.loader()) ? PluginDiscovery.load(pool.loader()) : List.of()));
    }
    return requireNonNull(known.get(SERVICES)).plugins;
  }

  /**
   * Whether the loader has any plugin. For the standard class path it skips the parent loaders,
   * which would search every JDK module and delay start-up.
   */
  private static boolean hasAny(ClassLoader loader) {
    if (loader.equals(ClassLoader.getSystemClassLoader())
        && ClassLoader.getPlatformClassLoader().equals(loader.getParent())
        && System.getProperty("jdk.module.path") == null) {
      return LoaderResources.readOwn(loader, SERVICES) != null;
    }
    return !(loader instanceof PluginLoader)
        && (LoaderResources.read(loader, SERVICES) != null
            || !PluginDiscovery.providedByModules(loader).isEmpty());
  }
}

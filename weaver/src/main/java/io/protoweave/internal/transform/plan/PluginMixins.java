package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The mixins that plugins give to classes. Running a plugin is left to a later step. */
public final class PluginMixins {
  private static volatile @Nullable Source source;

  private PluginMixins() {}

  /** Asks the plugins about one class. */
  public interface Source {
    /** Returns the internal name of each mixin, bottom first, with the name of its plugin. */
    Map<String, String> mixinsFor(ClassPool pool, ClassInfo type);
  }

  public static void install(Source plugins) {
    source = plugins;
  }

  /** Returns what a marked class gets beyond its ancestors, as {@link Source} gives it. */
  public static Map<String, String> of(ClassPool pool, ClassInfo info) {
    Source plugins = source;
    Map<String, String> own = new LinkedHashMap<>();
    for (ClassInfo type :
        plugins == null ? List.<ClassInfo>of() : new TypeHierarchy(pool).classChain(info.name())) {
      if (ClassPlanner.isMarked(pool, type)) {
        Map<String, String> given = requireNonNull(plugins).mixinsFor(pool, type);
        if (type.name().equals(info.name())) {
          own.putAll(given);
        } else {
          own.keySet().removeAll(given.keySet());
        }
      }
    }
    return own;
  }
}

package io.protoweave.internal.transform.plan;

import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MixinContributor;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The mixins that plugins give to a class. A subclass does not get a superclass's a second time.
 */
public final class PluginMixins {
  private PluginMixins() {}

  /**
   * Returns what a marked class gets beyond its ancestors, as {@link MixinContributor} gives it.
   */
  public static Map<String, String> of(ClassPool pool, ClassInfo info) {
    Map<String, String> own = new LinkedHashMap<>();
    for (ClassInfo type : new TypeHierarchy(pool).classChain(info.name())) {
      if (ClassPlanner.isMarked(pool, type)) {
        Map<String, String> given = pool.contributor().mixinsFor(pool, type);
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

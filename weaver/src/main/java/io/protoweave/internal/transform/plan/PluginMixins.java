package io.protoweave.internal.transform.plan;

import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MixinContributor;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Finds the mixins that plugins add to a class. A subclass does not get those of its superclasses
 * again.
 */
public final class PluginMixins {
  private PluginMixins() {}

  /**
   * Returns the plugin mixins of a marked class that its superclasses do not have, in the form of
   * {@link MixinContributor#mixinsFor}.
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

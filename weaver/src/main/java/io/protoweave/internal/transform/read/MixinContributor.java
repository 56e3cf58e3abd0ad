package io.protoweave.internal.transform.read;

import java.util.Map;

/** Gives marked classes mixins that they do not name themselves, as plugins do. */
public interface MixinContributor {
  /** A contributor that adds no mixins. */
  MixinContributor NONE =
      new MixinContributor() {
        @Override
        public Map<String, String> mixinsFor(ClassPool pool, ClassInfo type) {
          return Map.of();
        }
      };

  /** Returns the internal name of each mixin, bottom first, with the name of its plugin. */
  Map<String, String> mixinsFor(ClassPool pool, ClassInfo type);
}

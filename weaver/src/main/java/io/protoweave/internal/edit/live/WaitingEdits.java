package io.protoweave.internal.edit.live;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.ConstantPool;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;

/**
 * Puts patches of edited classes on in the loaders that are made later, before those load any of
 * the patch's classes. There is nothing to switch then, and each class gets its code as it is
 * defined.
 */
final class WaitingEdits {
  private static final List<EditPatch> PATCHES = new CopyOnWriteArrayList<>();

  /** Planning reads resources, which may load classes. */
  private static final ThreadLocal<@Nullable Boolean> IS_PLANNING = new ThreadLocal<>();

  private WaitingEdits() {}

  static void add(EditPatch patch) {
    patch.packed().classes().keySet().forEach(name -> AddedClasses.NAMES.add(Types.spell(name)));
    PATCHES.add(patch);
  }

  static void remove(Collection<EditPatch> patches) {
    PATCHES.removeAll(patches);
  }

  static void beforeSearch(ClassLoader loader, String name) {
    for (EditPatch patch : PATCHES) {
      if (patch.packed().classes().containsKey(name)) {
        arrive(patch, loader);
      }
    }
  }

  /**
   * A class that only uses the patch's classes must be relinked too, and may load before any of
   * them.
   */
  static void beforeDefinition(ClassPool pool, ClassReader reader) {
    List<String> named = null;
    for (EditPatch patch : PATCHES) {
      if (!patch.hasMet(pool.loader())) {
        named = named != null ? named : ConstantPool.classNames(reader);
        if (named.stream().anyMatch(patch.packed().classes()::containsKey)) {
          for (ClassLoader loader = pool.loader(); loader != null; loader = loader.getParent()) {
            arrive(patch, loader);
          }
        }
      }
    }
  }

  private static void arrive(EditPatch patch, ClassLoader loader) {
    if (!patch.hasMet(loader) && IS_PLANNING.get() == null) {
      IS_PLANNING.set(true);
      try {
        patch.meet(loader);
      } finally {
        IS_PLANNING.remove();
      }
    }
  }
}

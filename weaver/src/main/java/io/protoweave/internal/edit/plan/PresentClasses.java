package io.protoweave.internal.edit.plan;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.LoaderResources;
import org.jspecify.annotations.Nullable;

/**
 * The classes that a patch is compared with: those of one loader, as they are without any patch.
 */
public interface PresentClasses {
  /** How a class has come to be there. */
  enum Origin {
    /** The loader defines it from the application's own files. */
    OWN,
    /** An earlier patch has added it, and it is loaded. */
    ADDED,
    /** It belongs to the JDK, or to a loader that this one delegates to. */
    INHERITED
  }

  /** A class file as it was compiled. */
  @SuppressWarnings("ArrayRecordComponent")
  record Present(byte[] bytes, Origin origin) {}

  /** Returns null if there is no such class. */
  @Nullable Present find(String name);

  /**
   * Whether a class's static initialiser has run, or may have by the time that the patch is
   * applied.
   */
  default boolean mayBeInitialised(String name) {
    return true;
  }

  /**
   * Returns a loader's classes as its class files are now, which is right as long as it has loaded
   * none of them.
   */
  static PresentClasses inFiles(ClassPool pool) {
    return name -> {
      byte[] bytes = LoaderResources.read(pool.loader(), name + ".class");
      return bytes == null
          ? null
          : new Present(bytes, isOwn(pool, name) ? Origin.OWN : Origin.INHERITED);
    };
  }

  private static boolean isOwn(ClassPool pool, String name) {
    return !Types.isJdk(name)
        && ClassLoader.getPlatformClassLoader().getResource(name + ".class") == null
        && pool.home(name) == pool;
  }
}

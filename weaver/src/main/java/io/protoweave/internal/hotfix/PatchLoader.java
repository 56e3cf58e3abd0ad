package io.protoweave.internal.hotfix;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Privileged;
import io.protoweave.internal.transform.read.ClassPool;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.lang.ref.Reference;
import java.security.ProtectionDomain;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Loads one patch's classes, as a child of the target's loader, so that they can be unloaded after
 * a revert. If the parent cannot see the api, the agent's copy is used.
 */
public final class PatchLoader extends ClassLoader {
  private static final String CLASS = ".class";

  static {
    registerAsParallelCapable();
  }

  private final Map<String, byte[]> classes;

  private final @Nullable ProtectionDomain domain;

  PatchLoader(Map<String, byte[]> classes, ClassLoader parent) {
    this(classes, parent, null);
  }

  /**
   * {@code domain} should be the target's protection domain. A security manager checks every frame
   * on the call stack, so the patch needs the same permissions as the code that it calls.
   */
  PatchLoader(Map<String, byte[]> classes, ClassLoader parent, @Nullable ProtectionDomain domain) {
    super("protoweave-patch", parent);
    this.classes = classes;
    this.domain = domain;
  }

  /**
   * Runs {@code reader} on a pool that sees class files as a patch's loader would. A pool refers to
   * its loader weakly, so this keeps the loader reachable until the reader returns.
   */
  static <T> T reading(
      Map<String, byte[]> classes, ClassLoader parent, Function<ClassPool, T> reader) {
    PatchLoader loader = new PatchLoader(classes, parent);
    try {
      return reader.apply(Jvm.pools().of(loader));
    } finally {
      Reference.reachabilityFence(loader);
    }
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    byte[] bytes = classes.get(name.replace('.', '/'));
    if (bytes == null) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : defineClass(name, bytes, 0, bytes.length, domain);
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    if (!ApiNames.owns(name.replace('.', '/'))) {
      throw new ClassNotFoundException(name);
    }
    return Class.forName(name, false, PatchLoader.class.getClassLoader());
  }

  @Override
  public @Nullable InputStream getResourceAsStream(String path) {
    if (!path.endsWith(CLASS)) {
      return super.getResourceAsStream(path);
    }
    String name = path.substring(0, path.length() - CLASS.length());
    byte[] bytes =
        classes.containsKey(name)
            ? classes.get(name)
            : Jvm.pools().of(Privileged.get(this::getParent)).bytes(name);
    if (bytes == null && ApiNames.owns(name)) {
      return PatchLoader.class.getResourceAsStream("/" + path);
    }
    return bytes == null ? null : new ByteArrayInputStream(bytes);
  }

  @Override
  public String toString() {
    return "the target";
  }
}

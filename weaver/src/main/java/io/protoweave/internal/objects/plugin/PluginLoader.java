package io.protoweave.internal.objects.plugin;

import static java.util.Objects.requireNonNull;

import io.protoweave.Plugin;
import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.LoaderResources;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.util.Enumeration;
import org.jspecify.annotations.Nullable;

/**
 * Loads separate copies of an application's classes for its plugins. Plugins run inside the
 * transformer, and the JVM does not transform classes that are loaded there. If the application's
 * own loader loaded them, they would never be woven.
 */
final class PluginLoader extends ClassLoader {
  static {
    registerAsParallelCapable();
  }

  /**
   * Weak, because this loader is reachable from a weak map whose key is the application's loader.
   */
  private final WeakReference<ClassLoader> application;

  PluginLoader(ClassLoader application) {
    super("protoweave plugins", ClassLoader.getPlatformClassLoader());
    this.application = new WeakReference<>(application);
  }

  /**
   * Loads child-first, because the platform loader would delegate a class in a named module to the
   * application's loader.
   */
  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    String internalName = name.replace('.', '/');
    if (ApiNames.owns(internalName)) {
      return Class.forName(name, false, Plugin.class.getClassLoader());
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> known = findLoadedClass(name);
      if (known != null) {
        return known;
      }
      URL place = Types.isJdk(internalName) ? null : source().getResource(internalName + ".class");
      byte[] bytes =
          place == null || place.getProtocol().equals("jrt")
              ? null
              : LoaderResources.read(source(), internalName + ".class");
      return bytes == null
          ? super.loadClass(name, resolve)
          : defineClass(name, bytes, 0, bytes.length);
    }
  }

  @Override
  public @Nullable URL getResource(String name) {
    return source().getResource(name);
  }

  @Override
  public Enumeration<URL> getResources(String name) throws IOException {
    return source().getResources(name);
  }

  private ClassLoader source() {
    return requireNonNull(application.get());
  }
}

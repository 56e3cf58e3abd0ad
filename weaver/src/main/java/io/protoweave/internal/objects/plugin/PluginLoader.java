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
 * Defines copies of an application's classes for its plugins. The JVM does not transform a class
 * that is loaded while a transformer runs, so one that the application's own loader loaded then
 * would never be woven.
 */
final class PluginLoader extends ClassLoader {
  static {
    registerAsParallelCapable();
  }

  /** This loader is kept in a table that is weak in that one. */
  private final WeakReference<ClassLoader> application;

  PluginLoader(ClassLoader application) {
    super("protoweave plugins", ClassLoader.getPlatformClassLoader());
    this.application = new WeakReference<>(application);
  }

  /** The platform's loader would pass a class of a named module on to the application's. */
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

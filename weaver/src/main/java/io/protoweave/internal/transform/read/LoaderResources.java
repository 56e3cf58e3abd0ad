package io.protoweave.internal.transform.read;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import org.jspecify.annotations.Nullable;

/**
 * Reads a loader's resources, bypassing the JDK's cache of open jars. All readers of a {@code jar:}
 * URL share one cached file. Closing any {@link URLClassLoader} that used it closes it for the
 * others, and until then it hides a newer jar at the same path. So the jars of such loaders are
 * opened for each read.
 */
public final class LoaderResources {
  private LoaderResources() {}

  /**
   * Returns a resource, or null if it is missing or the loader throws. An exception would be lost
   * inside a transformer.
   */
  public static byte @Nullable [] read(ClassLoader loader, String path) {
    try {
      byte[] bytes = loader instanceof URLClassLoader ? fromJar(loader.getResource(path)) : null;
      bytes = bytes != null ? bytes : drain(loader.getResourceAsStream(path));
      return bytes != null ? bytes : fromJar(loader.getResource(path));
    } catch (RuntimeException e) {
      return null;
    }
  }

  /**
   * Reads a resource without asking parent loaders. That is also much faster, since the JDK's
   * loaders search every module.
   */
  public static byte @Nullable [] readOwn(ClassLoader loader, String path) {
    try {
      byte[] bytes = loader instanceof URLClassLoader own ? fromJar(own.findResource(path)) : null;
      return bytes != null ? bytes : drain(loader.getUnnamedModule().getResourceAsStream(path));
    } catch (IOException | RuntimeException e) {
      return null;
    }
  }

  /** Whether a loader serves its own file in place of its parent's, as a web application's does. */
  static boolean prefersOwn(ClassLoader loader, String path) {
    try {
      ClassLoader parent = loader.getParent();
      URL served =
          parent == null || readOwn(loader, path) == null ? null : loader.getResource(path);
      URL parents = parent == null || served == null ? null : parent.getResource(path);
      // URL.equals would look up host names.
      return served != null && parents != null && !served.toString().equals(parents.toString());
    } catch (RuntimeException e) {
      return false;
    }
  }

  private static byte @Nullable [] fromJar(@Nullable URL url) {
    if (url == null || !url.getProtocol().equals("jar") || !url.getPath().startsWith("file:")) {
      return null;
    }
    try {
      URLConnection connection = url.openConnection();
      connection.setUseCaches(false);
      return drain(connection.getInputStream());
    } catch (IOException e) {
      return null;
    }
  }

  private static byte @Nullable [] drain(@Nullable InputStream stream) {
    try (stream) {
      return stream == null ? null : stream.readAllBytes();
    } catch (IOException | RuntimeException e) {
      return null;
    }
  }
}

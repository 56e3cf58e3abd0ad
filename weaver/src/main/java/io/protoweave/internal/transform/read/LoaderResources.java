package io.protoweave.internal.transform.read;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import org.jspecify.annotations.Nullable;

/**
 * Reads a loader's files. The JDK keeps one open jar for all readers of a {@code jar:} URL. Closing
 * any {@link URLClassLoader} that has read from it closes it under the others, and until then it
 * hides a jar that has replaced it. So the jars of such loaders are opened for each read.
 */
public final class LoaderResources {
  private LoaderResources() {}

  /** A loader that fails has no such file. Its exception would be lost in a transformer. */
  public static byte @Nullable [] read(ClassLoader loader, String path) {
    try {
      byte[] bytes = loader instanceof URLClassLoader ? fromJar(loader.getResource(path)) : null;
      bytes = bytes != null ? bytes : drain(loader.getResourceAsStream(path));
      return bytes != null ? bytes : fromJar(loader.getResource(path));
    } catch (RuntimeException e) {
      return null;
    }
  }

  /** Asks no parent, which is also much quicker: the JDK's loaders search every module. */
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

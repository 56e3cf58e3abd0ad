package io.protoweave.agent.internal;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.net.URL;
import java.security.AllPermission;
import java.security.CodeSource;
import java.security.Permissions;
import java.security.ProtectionDomain;
import org.jspecify.annotations.Nullable;

/**
 * Defines the agent's internal classes from a {@link JarSnapshot}. Most of them load long after
 * start-up, when a deployment may have overwritten the jar file. They get all permissions, since
 * {@code Instrumentation} already lets the agent do anything.
 *
 * <p>The api stays in the parent loader, because the application and the agent must share its
 * types.
 */
final class AgentClassLoader extends ClassLoader {
  private static final String API = "io/protoweave/";

  static {
    registerAsParallelCapable();
  }

  private final ClassLoader platform = getPlatformClassLoader();
  private final @Nullable String version =
      AgentClassLoader.class.getPackage().getImplementationVersion();
  private final JarSnapshot jar;
  private final ProtectionDomain domain;

  private AgentClassLoader(ClassLoader parent, JarSnapshot jar, CodeSource source) {
    super("protoweave", parent);
    this.jar = jar;
    Permissions all = new Permissions();
    all.add(new AllPermission());
    domain = new ProtectionDomain(source, all);
  }

  /**
   * Creates the loader. If the agent has no plain jar of its own, as inside a fat jar, this returns
   * the loader that is already loading the agent.
   */
  static ClassLoader create() {
    ClassLoader parent = AgentClassLoader.class.getClassLoader();
    CodeSource source = AgentClassLoader.class.getProtectionDomain().getCodeSource();
    JarSnapshot jar = source == null ? null : snapshot(source.getLocation());
    if (source == null || jar == null) {
      return parent;
    }
    AgentClassLoader loader = new AgentClassLoader(parent, jar, source);
    loader.new ApiPreloader().start();
    return loader;
  }

  private static @Nullable JarSnapshot snapshot(@Nullable URL location) {
    try {
      return location != null && location.getProtocol().equals("file")
          ? JarSnapshot.of(new File(location.toURI()))
          : null;
    } catch (IOException | URISyntaxException | IllegalArgumentException unreadable) {
      return null;
    }
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (!name.startsWith("io.protoweave.")) {
      // The agent depends only on the JDK, so the application's loaders are never asked.
      return platform.loadClass(name);
    }
    if (!name.startsWith("io.protoweave.internal.")
        && !name.startsWith("io.protoweave.agent.internal.")) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) {
        return loaded;
      }
      byte[] bytes = jar.read(name.replace('.', '/') + ".class");
      if (bytes == null) {
        throw new ClassNotFoundException(name);
      }
      definePackageOf(name);
      return defineClass(name, bytes, 0, bytes.length, domain);
    }
  }

  /** Gives a package the jar's version, which the agent reports to the command line. */
  private synchronized void definePackageOf(String className) {
    String name = className.substring(0, className.lastIndexOf('.'));
    if (getDefinedPackage(name) == null) {
      definePackage(name, null, null, null, null, version, null, null);
    }
  }

  @Override
  public @Nullable InputStream getResourceAsStream(String path) {
    byte[] bytes = path.startsWith(API) ? jar.read(path) : null;
    return bytes != null ? new ByteArrayInputStream(bytes) : super.getResourceAsStream(path);
  }

  /**
   * Loads the api through the parent before the jar can be overwritten. It runs in the background
   * so as not to delay start-up.
   */
  private final class ApiPreloader extends Thread {
    ApiPreloader() {
      super(null, null, "protoweave-start", 0, false);
      setDaemon(true);
    }

    @Override
    public void run() {
      for (String path : jar.paths()) {
        if (path.endsWith(".class")
            && path.startsWith(API)
            && !path.contains("/internal/")
            && !path.endsWith("-info.class")) {
          preload(path.substring(0, path.length() - ".class".length()).replace('/', '.'));
        }
      }
    }

    private void preload(String name) {
      try {
        Class.forName(name, false, AgentClassLoader.class.getClassLoader());
      } catch (ClassNotFoundException | LinkageError | SecurityException e) {
        // Code that needs the class later gets the same error, with a more useful stack trace.
        return;
      }
    }
  }
}

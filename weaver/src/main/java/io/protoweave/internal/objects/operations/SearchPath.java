package io.protoweave.internal.objects.operations;

import io.protoweave.WeaveException;
import io.protoweave.internal.support.PerClass;
import io.protoweave.internal.support.Problems;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.jar.JarFile;
import org.jspecify.annotations.Nullable;

/** The extra places in which one copy of the api looks for classes by name. */
public final class SearchPath {
  private static final ClassValue<SearchPath> ALL =
      new PerClass<>() {
        @Override
        protected SearchPath make(Class<?> api) {
          return new SearchPath(api);
        }
      };

  private final Class<?> api;
  private final List<Path> paths = new CopyOnWriteArrayList<>();
  private volatile @Nullable Loader loader;
  private boolean locked;

  private SearchPath(Class<?> api) {
    this.api = api;
  }

  public static SearchPath of(Class<?> api) {
    return ALL.get(api);
  }

  public synchronized void add(Path given) {
    Path path = given.toAbsolutePath().normalize();
    if (locked) {
      throw Problems.error(
          "The search paths are locked, so " + path + " is not added.",
          "Classes.addSearchPath",
          "Add it before the call of lockSearchPaths.");
    }
    try {
      if (!Files.isDirectory(path)) {
        new JarFile(path.toFile()).close();
      }
      Loader extra = loader != null ? loader : new Loader(context());
      extra.addURL(path.toUri().toURL());
      loader = extra;
      paths.add(path);
    } catch (IOException | UnsupportedOperationException e) {
      throw Problems.error(
          path + " is neither a folder nor a jar: " + e,
          "Classes.addSearchPath",
          "Give a folder of class files, or a jar.");
    }
  }

  public synchronized void lock() {
    locked = true;
  }

  private @Nullable ClassLoader context() {
    ClassLoader context = Thread.currentThread().getContextClassLoader();
    return context != null ? context : api.getClassLoader();
  }

  public Class<?> load(String name) {
    List<ClassNotFoundException> failures = new ArrayList<>();
    for (ClassLoader each : Arrays.asList(context(), api.getClassLoader(), loader)) {
      try {
        return Class.forName(name, false, each);
      } catch (ClassNotFoundException e) {
        failures.add(e);
      }
    }
    WeaveException error =
        Problems.error(
            "No class is named \""
                + name
                + "\" in "
                + context()
                + (paths.isEmpty() ? "" : " or " + paths)
                + ".",
            "Classes.load",
            "Write it in full, such as com.acme.Shop$Till, or add its folder or jar with Classes.addSearchPath.");
    throw new WeaveException(String.valueOf(error.getMessage()), failures.get(0));
  }

  private static final class Loader extends URLClassLoader {
    static {
      registerAsParallelCapable();
    }

    Loader(@Nullable ClassLoader parent) {
      super("protoweave search paths", new URL[0], parent);
    }

    @Override
    protected void addURL(URL url) {
      super.addURL(url);
    }
  }
}

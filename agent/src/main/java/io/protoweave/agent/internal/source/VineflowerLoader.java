package io.protoweave.agent.internal.source;

import io.protoweave.WeaveException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Loads Vineflower from its own jar, which is one entry of the agent's jar. So the decompiler's
 * classes are on no class path, and a target neither indexes nor reads them.
 */
final class VineflowerLoader extends ClassLoader {
  private static final String JAR = "/META-INF/vineflower.jar";
  private static final String CALL = VineflowerLoader.class.getPackageName() + ".VineflowerCall";

  private static @Nullable VineflowerLoader shared;

  private final Map<String, byte[]> entries = new HashMap<>();

  private VineflowerLoader() throws IOException {
    super("vineflower", getPlatformClassLoader());
    try (ZipInputStream jar = new ZipInputStream(open(JAR))) {
      for (ZipEntry entry = jar.getNextEntry(); entry != null; entry = jar.getNextEntry()) {
        if (entry.getName().endsWith(".class")) {
          entries.put(entry.getName(), jar.readAllBytes());
        }
      }
    }
  }

  /** Returns a new {@code VineflowerCall}, which only this loader can link. */
  @SuppressWarnings("unchecked")
  static synchronized BiFunction<Map<String, byte[]>, Map<String, byte[]>, Map<String, String>>
      newCall() throws IOException {
    if (shared == null) {
      shared = new VineflowerLoader();
    }
    try {
      return (BiFunction<Map<String, byte[]>, Map<String, byte[]>, Map<String, String>>)
          shared.loadClass(CALL).getConstructor().newInstance();
    } catch (ReflectiveOperationException e) {
      throw new WeaveException("The agent's jar is damaged: " + e + "\n  Copy it again.", e);
    }
  }

  private static InputStream open(String path) {
    InputStream in = VineflowerLoader.class.getResourceAsStream(path);
    if (in == null) {
      throw new WeaveException("The agent's jar lacks " + path + ".\n  Copy it again.");
    }
    return in;
  }

  /** Vineflower reads one of its own class files. */
  @Override
  public @Nullable InputStream getResourceAsStream(String path) {
    byte[] bytes = entries.get(path);
    return bytes == null ? super.getResourceAsStream(path) : new ByteArrayInputStream(bytes);
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    String path = name.replace('.', '/') + ".class";
    byte[] bytes = entries.get(path);
    if (name.startsWith(CALL)) {
      try (InputStream in = open("/" + path)) {
        bytes = in.readAllBytes();
      } catch (IOException e) {
        throw new ClassNotFoundException(name, e);
      }
    }
    if (bytes == null) {
      throw new ClassNotFoundException(name);
    }
    // Vineflower looks for plugins in its code source. The agent's jar has none, so Kotlin classes
    // are shown as Java too.
    return defineClass(name, bytes, 0, bytes.length, VineflowerLoader.class.getProtectionDomain());
  }
}

package io.protoweave.internal.transform.emit;

import io.protoweave.internal.transform.WeaverDriver;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.util.HashMap;
import java.util.Map;

/**
 * Defines the classes that are nested in tests afresh and woven, as the application's loader does
 * under the agent.
 */
final class FixtureLoader extends ClassLoader {
  private static final ClassLoader TESTS = FixtureLoader.class.getClassLoader();

  private final Map<String, byte[]> defined = new HashMap<>();

  FixtureLoader() {
    super(getPlatformClassLoader());
  }

  static byte[] compiled(String name) {
    try (InputStream in = TESTS.getResourceAsStream(name.replace('.', '/') + ".class")) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  protected URL findResource(String name) {
    return TESTS.getResource(name);
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    if (!name.contains("Test$")) {
      return TESTS.loadClass(name);
    }
    byte[] compiled = compiled(name);
    byte[] woven = WeaverDriver.define(this, compiled);
    return define(name, woven == null ? compiled : woven);
  }

  /** Defines a class from these very bytes. */
  Class<?> define(String name, byte[] bytes) {
    defined.put(name, bytes);
    return defineClass(name, bytes, 0, bytes.length);
  }

  byte[] bytesOf(Class<?> type) {
    return defined.get(type.getName());
  }
}

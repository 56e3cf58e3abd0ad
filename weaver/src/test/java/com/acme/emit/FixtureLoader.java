package com.acme.emit;

import io.protoweave.internal.transform.WeaverDriver;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.util.HashMap;
import java.util.Map;

/** Defines the fixtures afresh and woven, as the application's loader does under the agent. */
final class FixtureLoader extends ClassLoader {
  private static final ClassLoader TESTS = FixtureLoader.class.getClassLoader();

  private final WeaverDriver.Definition weaver = WeaverDriver.newWeaver(this);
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
    if (!name.startsWith(getClass().getPackageName() + ".")) {
      return TESTS.loadClass(name);
    }
    byte[] compiled = compiled(name);
    byte[] woven = weaver.weave(name.replace('.', '/'), compiled);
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

package com.acme.support;

/** A loader for classes that have no class file, beneath that of the tests. */
public final class Definer extends ClassLoader {
  public Definer() {
    super(Definer.class.getClassLoader());
  }

  public Class<?> define(byte[] bytes) {
    return defineClass(null, bytes, 0, bytes.length);
  }
}

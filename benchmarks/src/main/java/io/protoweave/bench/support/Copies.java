package io.protoweave.bench.support;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.MethodHandles.Lookup;
import java.util.Map;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.SimpleRemapper;

/** Makes many classes from one, under numbered names. */
public final class Copies {
  private Copies() {}

  /** Defines a copy of a class in the lookup's package. */
  public static Class<?> define(Lookup lookup, Class<?> template, int number)
      throws IllegalAccessException {
    return lookup.defineClass(bytes(template, number));
  }

  /** Returns the file of a class that has the number after the template's name. */
  public static byte[] bytes(Class<?> template, int number) {
    String name = template.getName().replace('.', '/');
    Map<String, String> names = Map.of(name, name + number);
    try {
      ClassWriter writer = new ClassWriter(0);
      new ClassReader(template.getName())
          .accept(new ClassRemapper(writer, new SimpleRemapper(Opcodes.ASM9, names)), 0);
      return writer.toByteArray();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}

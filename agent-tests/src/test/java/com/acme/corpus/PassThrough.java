package com.acme.corpus;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import com.acme.support.Definer;
import com.acme.support.Zips;
import io.protoweave.Around;
import io.protoweave.Invocation;
import io.protoweave.Mixin;
import io.protoweave.Proto;
import io.protoweave.Prototypes;
import io.protoweave.Static;
import io.protoweave.WeaveException;
import io.protoweave.With;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Puts a layer that only proceeds on every method that a library's classes declare. */
public final class PassThrough {
  /** How many calls have gone through a layer. It is not exact under threads. */
  public static long calls;

  final Map<String, Integer> refusals = new TreeMap<>();
  int classes;
  int methods;
  int unloadable;

  /** What a marked copy of a library has on each class. */
  public static class AtLoad extends Mixin<Object> {
    @Around(value = "*", optional = true)
    Object proceed(Invocation call) throws Throwable {
      calls++;
      return call.proceed();
    }
  }

  /** Its copies name the methods of one class. */
  public static class Template extends Mixin<Object> {
    @Around(value = "instance", optional = true)
    Object proceed(Invocation call) throws Throwable {
      calls++;
      return call.proceed();
    }

    @Around(value = "static", optional = true)
    static Object proceedStatic(Invocation call) throws Throwable {
      calls++;
      return call.proceed();
    }
  }

  /** Writes a copy of a jar in which each class is marked and has {@link AtLoad}. */
  static Path markedCopy(Path jar, Path folder) throws IOException {
    Map<String, byte[]> entries = Zips.read(jar);
    entries.replaceAll((name, bytes) -> isClass(name) ? marked(bytes) : bytes);
    return Zips.write(folder.resolve(jar.getFileName()), entries);
  }

  private static byte[] marked(byte[] bytes) {
    ClassNode node = read(bytes);
    if ((node.access & ACC_INTERFACE) != 0) {
      return bytes;
    }
    node.interfaces.add(Type.getInternalName(Proto.class));
    node.signature =
        node.signature == null ? null : node.signature + Type.getDescriptor(Proto.class);
    node.visitAnnotation(Type.getDescriptor(With.class), true)
        .visit("value", List.of(Type.getType(AtLoad.class)));
    return write(node);
  }

  /** Loads and verifies each class of a jar, and layers what is not layered yet. */
  void applyTo(Path jar) throws IOException {
    for (Map.Entry<String, byte[]> entry : Zips.read(jar).entrySet()) {
      if (isClass(entry.getKey())) {
        ClassNode node = read(entry.getValue());
        try {
          Class<?> type =
              Class.forName(node.name.replace('/', '.'), false, getClass().getClassLoader());
          // This links the class, which verifies it.
          type.getDeclaredMethods();
          applyTo(type, node);
        } catch (ClassNotFoundException | NoClassDefFoundError needsAnOptionalLibrary) {
          unloadable++;
        }
      }
    }
  }

  void applyTo(Class<?> type, ClassNode node) {
    classes++;
    Map<String, Integer> counts = new TreeMap<>();
    for (MethodNode method : node.methods) {
      if ((method.access & (ACC_ABSTRACT | ACC_SYNTHETIC | ACC_BRIDGE)) == 0
          && method.name.charAt(0) != '<') {
        boolean wildcard = (method.access & (ACC_STATIC | ACC_PRIVATE | ACC_NATIVE)) == 0;
        counts.merge(
            (method.access & ACC_STATIC) != 0
                ? "static " + method.name
                : wildcard ? "*" : method.name,
            1,
            Integer::sum);
      }
    }
    if (node.interfaces.contains(Type.getInternalName(Proto.class))) {
      methods += counts.getOrDefault("*", 0);
      counts.remove("*");
    }
    if (!counts.isEmpty() && refusalOf(type, counts) != null) {
      counts.forEach(
          (name, count) -> {
            String refusal = refusalOf(type, Map.of(name, count));
            if (refusal != null) {
              refusals.merge(refusal, count, Integer::sum);
            }
          });
    }
  }

  @SuppressWarnings("unchecked")
  private String refusalOf(Class<?> type, Map<String, Integer> counts) {
    try {
      Prototypes.reopen((Class<Object>) type, mixinFor(counts.keySet()));
      methods += counts.values().stream().mapToInt(Integer::intValue).sum();
      return null;
    } catch (WeaveException e) {
      return e.getMessage().replace('\n', ' ');
    }
  }

  @SuppressWarnings("unchecked")
  private static Class<? extends Mixin<Object>> mixinFor(Set<String> names) {
    ClassNode node = new ClassNode();
    try {
      new ClassReader(Template.class.getName()).accept(node, 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    for (MethodNode method : node.methods) {
      if (method.visibleAnnotations != null) {
        boolean isStatic = (method.access & ACC_STATIC) != 0;
        method
            .visibleAnnotations
            .get(0)
            .values
            .set(
                1,
                names.stream()
                    .filter(name -> name.startsWith("static ") == isStatic)
                    .map(name -> name.replace("static ", ""))
                    .toList());
        if (isStatic) {
          method.visitAnnotation(Type.getDescriptor(Static.class), true);
        }
      }
    }
    node.nestHostClass = null;
    return (Class<? extends Mixin<Object>>) new Definer().define(write(node));
  }

  private static boolean isClass(String entry) {
    return entry.endsWith(".class")
        && !entry.startsWith("META-INF/")
        && !entry.endsWith("-info.class");
  }

  static ClassNode read(byte[] bytes) {
    ClassNode node = new ClassNode();
    new ClassReader(bytes).accept(node, 0);
    return node;
  }

  private static byte[] write(ClassNode node) {
    ClassWriter writer = new ClassWriter(0);
    node.accept(writer);
    return writer.toByteArray();
  }
}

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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/** Puts a layer that only proceeds on every method that a library's classes declare. */
public final class PassThrough {
  /** How many calls have gone through a layer. It is not exact under threads. */
  public static long calls;

  /** The start of the reason under which the methods that Kotlin does not call are counted. */
  static final String SKIPPED_BY_KOTLIN = "Kotlin code would skip a layer: ";

  /** Finds the method's name, the reason and the advice in one problem of a refusal. */
  private static final Pattern KOTLIN_PROBLEM =
      Pattern.compile(
          "(?m)^Kotlin code would skip a layer on [^(]*\\.([^.(]+)\\([^:]*: (.*)\\n  in (.*)");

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
        // On an interface, a wildcard would reach the implementations of its abstract methods too.
        boolean wildcard =
            (method.access & (ACC_STATIC | ACC_PRIVATE | ACC_NATIVE)) == 0 && !type.isInterface();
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
    layer(type, counts);
  }

  /**
   * Layers the names that the agent accepts, and counts the methods of the others by reason. Advice
   * selects by name, so the overloads of a name are layered or refused together.
   */
  private void layer(Class<?> type, Map<String, Integer> counts) {
    String refusal = counts.isEmpty() ? null : refusalOf(type, counts);
    if (refusal == null) {
      return;
    }
    Map<String, Integer> rest = withoutSkippedByKotlin(counts, refusal);
    if (rest.size() < counts.size()) {
      layer(type, rest);
    } else if (counts.size() == 1) {
      counts
          .values()
          .forEach(count -> refusals.merge(refusal.replace('\n', ' '), count, Integer::sum));
    } else {
      // The refusal does not say which name caused it, so a binary search finds out.
      TreeMap<String, Integer> sorted = new TreeMap<>(counts);
      String middle = List.copyOf(sorted.keySet()).get(sorted.size() / 2);
      layer(type, sorted.headMap(middle));
      layer(type, sorted.tailMap(middle));
    }
  }

  /** Counts the names that a refusal lists as skipped by Kotlin, and returns the others. */
  private Map<String, Integer> withoutSkippedByKotlin(Map<String, Integer> counts, String refusal) {
    Map<String, Integer> rest = new TreeMap<>(counts);
    Matcher problem = KOTLIN_PROBLEM.matcher(refusal);
    while (problem.find()) {
      String prefix = problem.group(3).contains("proceedStatic") ? "static " : "";
      // Advice also selects a renamed function by its name in the source. If that is the only name
      // left, it is the cause, whichever function the refusal mentions.
      String name =
          counts.size() == 1 ? counts.keySet().iterator().next() : prefix + problem.group(1);
      Integer count = rest.remove(name);
      if (count != null) {
        refusals.merge(SKIPPED_BY_KOTLIN + problem.group(2), count, Integer::sum);
      }
    }
    return rest;
  }

  @SuppressWarnings("unchecked")
  private String refusalOf(Class<?> type, Map<String, Integer> counts) {
    try {
      Prototypes.reopen((Class<Object>) type, mixinFor(counts.keySet()));
      methods += counts.values().stream().mapToInt(Integer::intValue).sum();
      return null;
    } catch (WeaveException e) {
      return e.getMessage();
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

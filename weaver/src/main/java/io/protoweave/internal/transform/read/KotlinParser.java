package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.GETSTATIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.transform.read.KotlinMethod.Form;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Recognises the methods that the Kotlin compiler generates, renames or hides. It relies on the
 * bytecode and on the plain strings of {@code @kotlin.Metadata}: the library that decodes the rest
 * of that annotation would bring Kotlin's run time into the agent.
 */
final class KotlinParser {
  static final String METADATA = "Lkotlin/Metadata;";

  /** The kind of metadata that the facade of a {@code @JvmMultifileClass} has. */
  private static final Integer FACADE_KIND = 4;

  private final ClassNode node;
  private final Set<Object> declaredNames = new HashSet<>();
  private final Set<String> keys = new HashSet<>();
  private boolean isFacade;
  private boolean isValueClass;

  KotlinParser(ClassNode node, AnnotationNode metadata) {
    this.node = node;
    for (int i = 0; metadata.values != null && i < metadata.values.size(); i += 2) {
      Object element = metadata.values.get(i);
      Object value = metadata.values.get(i + 1);
      isFacade |= element.equals("k") && FACADE_KIND.equals(value);
      if (element.equals("d2") && value instanceof List<?> strings) {
        declaredNames.addAll(strings);
      }
    }
    for (MethodNode method : node.methods) {
      keys.add(method.name + method.desc);
      isValueClass |= method.name.equals("box-impl");
    }
  }

  /**
   * Whether a method is a function of the source that is synthetic only to keep javac from calling
   * it, as under {@code @JvmSynthetic}.
   */
  boolean isHiddenFromJava(MethodNode method) {
    return (method.access & (ACC_SYNTHETIC | ACC_BRIDGE)) == ACC_SYNTHETIC
        && (declaredNames.contains(method.name) || (isFacade && !method.name.contains("$")))
        && !method.name.startsWith("<")
        && !method.name.endsWith("$annotations")
        && !method.name.endsWith("$delegate")
        // This one is generated for a main function without parameters.
        && !(method.name + method.desc).equals("main([Ljava/lang/String;)V");
  }

  /** Describes each method, by {@link MethodInfo#key}. */
  Map<String, KotlinMethod> methods() {
    Set<String> bypassed = bypassedAccessors();
    Map<String, KotlinMethod> methods = new HashMap<>();
    for (MethodNode method : node.methods) {
      MemberRef called = lastCall(method);
      Form form = form(method, called);
      if (form == Form.PLAIN && bypassed.contains(method.name + method.desc)) {
        form = Form.BYPASSED_ACCESSOR;
      } else if (form == Form.OVERLOAD && called != null) {
        called = fullOverload(called);
      }
      boolean forwards = form != Form.PLAIN && form != Form.INLINE && form != Form.UNBOXED;
      methods.put(
          method.name + method.desc,
          new KotlinMethod(sourceName(method.name), form, forwards ? called : null));
    }
    return Map.copyOf(methods);
  }

  private Form form(MethodNode method, @Nullable MemberRef called) {
    boolean isStatic = (method.access & ACC_STATIC) != 0;
    if (isInline(method)) {
      return Form.INLINE;
    }
    if (called != null && isGeneratedOverload(method, called)) {
      return Form.OVERLOAD;
    }
    if (isValueClass && !isStatic) {
      return Form.BOXED;
    }
    Form forwarder = called != null && isStatic ? staticForwarder(method, called) : Form.PLAIN;
    return isValueClass && forwarder == Form.PLAIN ? Form.UNBOXED : forwarder;
  }

  private Form staticForwarder(MethodNode method, MemberRef called) {
    if (isFacade) {
      return Form.FACADE;
    }
    if (node.name.endsWith("$DefaultImpls") && called.name().endsWith("$jd")) {
      return Form.DEFAULT_IMPLS;
    }
    boolean isBridge =
        called.name().equals(method.name)
            && called.descriptor().equals(method.desc)
            && readsInstanceFirst(method, called.owner());
    return isBridge ? Form.COMPANION_BRIDGE : Form.PLAIN;
  }

  /**
   * Whether the method first reads the companion's instance, which is in a field of the outer class
   * named after the companion.
   */
  private boolean readsInstanceFirst(MethodNode method, String companion) {
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof FieldInsnNode field) {
        return field.owner.equals(node.name) && companion.equals(node.name + "$" + field.name);
      }
    }
    return false;
  }

  /**
   * The compiler marks the body of an inline function, and each copy of it, with a local variable
   * {@code $i$f$name} for debuggers. Only in the function itself does that variable's range reach
   * the end of the method.
   */
  private boolean isInline(MethodNode method) {
    // An @InlineOnly function of the standard library is recognised by its annotation, and an
    // inline suspend function by its $$forInline copy.
    if (has(method, "Lkotlin/internal/InlineOnly;")
        || keys.contains(method.name + "$$forInline" + method.desc)) {
      return true;
    }
    for (LocalVariableNode local :
        method.localVariables == null ? List.<LocalVariableNode>of() : method.localVariables) {
      if (local.name.equals("$i$f$" + method.name)) {
        AbstractInsnNode after = local.end;
        while (after != null && after.getOpcode() < 0) {
          after = after.getNext();
        }
        if (after == null) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean isGeneratedOverload(MethodNode method, MemberRef called) {
    if (!called.name().equals(method.name + "$default")
        || !has(method, "Lkotlin/jvm/JvmOverloads;")) {
      return false;
    }
    // The function itself has the annotation too, and may call itself with defaults.
    MemberRef full = fullOverload(called);
    return full == null || !full.descriptor().equals(method.desc);
  }

  private static boolean has(MethodNode method, String annotation) {
    for (AnnotationNode each :
        method.invisibleAnnotations == null
            ? List.<AnnotationNode>of()
            : method.invisibleAnnotations) {
      if (each.desc.equals(annotation)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the function that a {@code $default} method calls once it has all the arguments. */
  private @Nullable MemberRef fullOverload(MemberRef withDefaults) {
    for (MethodNode method : node.methods) {
      if (method.name.equals(withDefaults.name())
          && method.desc.equals(withDefaults.descriptor())) {
        MemberRef full = lastCall(method);
        return full != null && method.name.equals(full.name() + "$default") ? full : null;
      }
    }
    return null;
  }

  private static @Nullable MemberRef lastCall(MethodNode method) {
    for (AbstractInsnNode at = method.instructions.getLast(); at != null; at = at.getPrevious()) {
      if (at instanceof MethodInsnNode call) {
        return new MemberRef(call.owner, call.name, call.desc);
      }
    }
    return null;
  }

  private String sourceName(String name) {
    int end = name.indexOf('-');
    if (end <= 0 && declaredNames.contains(name)) {
      end = name.indexOf('$');
    }
    return end > 0 ? name.substring(0, end) : name;
  }

  /**
   * Returns the keys of the getters and setters that the class's own code bypasses: a getter whose
   * field another method reads, or a setter whose field another method writes. Constructors, the
   * static initialiser and the property's other accessor do not count.
   */
  private Set<String> bypassedAccessors() {
    Map<String, String> accessors = new HashMap<>();
    Set<String> direct = new HashSet<>();
    for (MethodNode method : node.methods) {
      String name = sourceName(method.name);
      for (AbstractInsnNode instruction : method.instructions) {
        if (instruction instanceof FieldInsnNode field && field.owner.equals(node.name)) {
          boolean reads = field.getOpcode() == GETFIELD || field.getOpcode() == GETSTATIC;
          String accessor = accessorName(field.name, reads);
          if (name.equals(accessor)) {
            accessors.put(method.name + method.desc, accessor);
          } else if (!name.startsWith("<") && !name.equals(accessorName(field.name, !reads))) {
            direct.add(accessor);
          }
        }
      }
    }
    accessors.values().retainAll(direct);
    return accessors.keySet();
  }

  /** A property {@code isOpen} has the accessors {@code isOpen} and {@code setOpen}. */
  private static String accessorName(String property, boolean reads) {
    if (property.length() > 2
        && property.startsWith("is")
        && !Character.isLowerCase(property.charAt(2))) {
      return reads ? property : "set" + property.substring(2);
    }
    return (reads ? "get" : "set")
        + Character.toUpperCase(property.charAt(0))
        + property.substring(1);
  }
}

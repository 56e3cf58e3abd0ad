package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.IRETURN;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Keeps a hidden attribute persistent under JPA.
 *
 * <p>Gson leaves a field out only if it is static, transient or synthetic, and Hibernate skips
 * exactly the same fields. So the field stays synthetic, and its mapping is repeated on a getter
 * with {@code @Access(PROPERTY)}. {@code @AttributeAccessor} then has Hibernate read and write the
 * field after all, so that no accessor, check or advice runs when a row is loaded or stored.
 * Reflection ignores all these annotations where their classes are absent.
 */
final class HiddenAttributeMapping {
  private static final List<String> JPA_PACKAGES =
      List.of("Ljakarta/persistence/", "Ljavax/persistence/");

  /**
   * Annotations that are not copied to the getter, where they would expose the attribute again or
   * look like a second attribute.
   */
  private static final List<String> NOT_REPEATED =
      List.of(ApiNames.ATTRIBUTE, "Lcom/fasterxml/", "Ltools/jackson/", "Lcom/google/gson/");

  private static final String FIELD_STRATEGY =
      "org/hibernate/property/access/internal/PropertyAccessStrategyFieldImpl";

  private final ClassPool pool;
  private final ClassNode node;
  private final FieldNode field;

  private HiddenAttributeMapping(ClassPool pool, ClassNode node, FieldNode field) {
    this.pool = pool;
    this.node = node;
    this.field = field;
  }

  /** Maps a field, and returns the getter that carries the mapping; null if it needs none. */
  static @Nullable MethodNode add(ClassPool pool, ClassNode node, FieldNode field) {
    return new HiddenAttributeMapping(pool, node, field).add();
  }

  private @Nullable MethodNode add() {
    MethodNode getter = beanGetter();
    if ((field.access & ACC_TRANSIENT) != 0
        || find(field.visibleAnnotations, "Transient") != null
        || !usesFieldAccess(getter)) {
      return null;
    }
    // A class without JPA's annotations may still be embedded, or be mapped in orm.xml.
    boolean annotated = hasJpa(node.visibleAnnotations) || hasJpa(field.visibleAnnotations);
    if (getter == null || hasJpa(getter.visibleAnnotations)) {
      if (!annotated && pool.find("org/hibernate/Session") == null) {
        return null;
      }
      getter = newGetter();
    }
    List<AnnotationNode> mapping = new ArrayList<>(orEmpty(getter.visibleAnnotations));
    mapping.addAll(access("PROPERTY"));
    mapping.add(fieldAccessor());
    for (AnnotationNode given : orEmpty(annotated ? field.visibleAnnotations : null)) {
      if (NOT_REPEATED.stream().noneMatch(given.desc::startsWith)
          && mapping.stream().noneMatch(present -> present.desc.equals(given.desc))) {
        mapping.add(given);
      }
    }
    getter.visibleAnnotations = mapping;
    if (isId(field.visibleAnnotations) && find(node.visibleAnnotations, "Access") == null) {
      // An id on a getter would switch the whole entity to property access.
      node.visibleAnnotations = new ArrayList<>(orEmpty(node.visibleAnnotations));
      node.visibleAnnotations.addAll(access("FIELD"));
    }
    return getter;
  }

  /** Finds the getter whose JavaBeans property has exactly the field's name and type. */
  private @Nullable MethodNode beanGetter() {
    for (MethodNode method : node.methods) {
      String stem = method.name.replaceFirst("^(get|is)", "");
      if (method.desc.equals("()" + field.desc)
          && !stem.equals(method.name)
          && decapitalize(stem).equals(field.name)) {
        return method;
      }
    }
    return null;
  }

  private static String decapitalize(String stem) {
    return stem.isEmpty() || (stem.length() > 1 && Character.isUpperCase(stem.charAt(1)))
        ? stem
        : Character.toLowerCase(stem.charAt(0)) + stem.substring(1);
  }

  /**
   * Adds a private getter to carry the mapping. Its name does not capitalise the field's name, so
   * {@code getpin} does not collide with an existing {@code getPin}.
   */
  private MethodNode newGetter() {
    String signature = field.signature == null ? null : "()" + field.signature;
    MethodNode getter =
        new MethodNode(ACC_PRIVATE, "get" + field.name, "()" + field.desc, signature, null);
    MethodNode taken = Bytecode.find(node, getter.name, getter.desc);
    if (taken != null) {
      // For a field such as xKey, JavaBeans allows only getxKey, so the existing getter is reused.
      // Its @Transient only meant "map the field instead", and must be removed.
      taken.visibleAnnotations = new ArrayList<>(orEmpty(taken.visibleAnnotations));
      taken.visibleAnnotations.remove(find(taken.visibleAnnotations, "Transient"));
      return taken;
    }
    Bytecode.replaceBody(
        node.name,
        getter,
        Bytecode.of(
            new VarInsnNode(ALOAD, 0),
            new FieldInsnNode(GETFIELD, node.name, field.name, field.desc),
            new InsnNode(Type.getType(field.desc).getOpcode(IRETURN))));
    return Bytecode.put(node, getter);
  }

  /**
   * Whether JPA maps this attribute through its field, by section 2.3 of Jakarta Persistence. With
   * property access the getter is already mapped, and nothing needs to change.
   */
  private boolean usesFieldAccess(@Nullable MethodNode getter) {
    if (find(field.visibleAnnotations, "Access") != null) {
      return true;
    }
    List<AnnotationNode> onGetter = orEmpty(getter == null ? null : getter.visibleAnnotations);
    boolean getterIsTransient = find(onGetter, "Transient") != null;
    if (hasJpa(onGetter) && !getterIsTransient && !hasJpa(field.visibleAnnotations)) {
      return false;
    }
    AnnotationNode explicit = find(node.visibleAnnotations, "Access");
    if (explicit != null) {
      return ((String[]) explicit.values.get(1))[1].equals("FIELD");
    }
    if (hasJpa(node.visibleAnnotations)) {
      for (ClassInfo type : new TypeHierarchy(pool).classChain(node.name)) {
        ClassNode declared = type.name().equals(node.name) ? node : read(type.name());
        if (declared.fields.stream().anyMatch(other -> isId(other.visibleAnnotations))) {
          return true;
        }
        if (declared.methods.stream().anyMatch(other -> isId(other.visibleAnnotations))) {
          return false;
        }
      }
    }
    return !getterIsTransient || hasJpa(field.visibleAnnotations);
  }

  /** Reads the class file, because the pool's descriptions do not keep JPA's annotations. */
  private ClassNode read(String name) {
    ClassNode read = new ClassNode();
    byte[] bytes = name.startsWith("java/") ? null : pool.bytes(name);
    if (bytes != null) {
      new ClassReader(bytes).accept(read, ClassReader.SKIP_CODE);
    }
    return read;
  }

  private static List<AnnotationNode> access(String type) {
    List<AnnotationNode> annotations = new ArrayList<>();
    for (String jpa : JPA_PACKAGES) {
      AnnotationNode access = new AnnotationNode(jpa + "Access;");
      access.visitEnum("value", jpa + "AccessType;", type);
      annotations.add(access);
    }
    return annotations;
  }

  /** Hibernate 5 and 6 know {@code value}, and Hibernate 6 and 7 know {@code strategy}. */
  private static AnnotationNode fieldAccessor() {
    AnnotationNode accessor = new AnnotationNode("Lorg/hibernate/annotations/AttributeAccessor;");
    accessor.visit("value", "field");
    accessor.visit("strategy", Type.getObjectType(FIELD_STRATEGY));
    return accessor;
  }

  private static boolean isId(@Nullable List<AnnotationNode> annotations) {
    return find(annotations, "Id") != null || find(annotations, "EmbeddedId") != null;
  }

  private static boolean hasJpa(@Nullable List<AnnotationNode> annotations) {
    return orEmpty(annotations).stream()
        .anyMatch(annotation -> JPA_PACKAGES.stream().anyMatch(annotation.desc::startsWith));
  }

  /** Finds one of JPA's annotations by its simple name. */
  private static @Nullable AnnotationNode find(
      @Nullable List<AnnotationNode> annotations, String simpleName) {
    for (AnnotationNode annotation : orEmpty(annotations)) {
      if (JPA_PACKAGES.stream().anyMatch(jpa -> annotation.desc.equals(jpa + simpleName + ";"))) {
        return annotation;
      }
    }
    return null;
  }

  private static List<AnnotationNode> orEmpty(@Nullable List<AnnotationNode> annotations) {
    return annotations == null ? List.of() : annotations;
  }
}

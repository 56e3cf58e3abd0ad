package io.protoweave.internal.hotfix;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.H_GETSTATIC;
import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.H_PUTSTATIC;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Checks that every class and member that a patch refers to exists and is accessible. The JVM links
 * lazily, and would report such an error only when the instruction first runs.
 */
final class ReferenceChecker {
  final Map<String, Set<String>> uses = new TreeMap<>();
  final Set<String> packagePrivate = new TreeSet<>();

  private final ClassPool pool;
  private final TypeHierarchy hierarchy;
  private final Map<String, byte[]> classes;
  private final Problems problems;
  private String user = "";
  private String place = "";

  ReferenceChecker(ClassPool pool, Map<String, byte[]> classes, Problems problems) {
    this.pool = pool;
    this.hierarchy = new TypeHierarchy(pool);
    this.classes = classes;
    this.problems = problems;
  }

  void check() {
    for (byte[] bytes : classes.values()) {
      ClassNode node = ClassParser.tree(new ClassReader(bytes));
      user = node.name;
      place = pool.get(user).place();
      for (String supertype : pool.get(user).supertypes()) {
        useClass(Type.getObjectType(supertype));
        if (isInSamePackage(supertype)
            && !classes.containsKey(supertype)
            && !pool.get(supertype).isInterface()) {
          // If the subclass were in another loader, its methods would silently fail to override
          // package-private ones.
          packagePrivate.add(supertype);
        }
      }
      for (MethodNode method : node.methods) {
        place = ClassParser.describe(node, method).place();
        mention(Type.getMethodType(method.desc));
        method.instructions.forEach(this::use);
        method.tryCatchBlocks.stream()
            .filter(block -> block.type != null)
            .forEach(block -> useClass(Type.getObjectType(block.type)));
      }
    }
  }

  private void use(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (instruction instanceof TypeInsnNode type) {
      useClass(Type.getObjectType(type.desc));
    } else if (instruction instanceof MultiANewArrayInsnNode array) {
      useClass(Type.getType(array.desc));
    } else if (instruction instanceof FieldInsnNode field) {
      useMember(field.owner, field.name, field.desc, opcode == GETSTATIC || opcode == PUTSTATIC);
    } else if (instruction instanceof MethodInsnNode call) {
      useMember(call.owner, call.name, call.desc, opcode == INVOKESTATIC);
    } else if (instruction instanceof LdcInsnNode load) {
      useConstant(load.cst);
    } else if (instruction instanceof InvokeDynamicInsnNode site) {
      useConstant(Type.getMethodType(site.desc));
      useConstant(site.bsm);
      Arrays.stream(site.bsmArgs).forEach(this::useConstant);
    }
  }

  private void useConstant(Object constant) {
    if (constant instanceof Handle handle) {
      boolean isStatic = Set.of(H_GETSTATIC, H_PUTSTATIC, H_INVOKESTATIC).contains(handle.getTag());
      useMember(handle.getOwner(), handle.getName(), handle.getDesc(), isStatic);
    } else if (constant instanceof Type type) {
      classesIn(type).forEach(this::useClass);
    }
  }

  private void useClass(Type type) {
    for (Type element : classesIn(type)) {
      String name = element.getInternalName();
      ClassInfo info = pool.find(name);
      if (info == null) {
        report("The class " + Types.spell(name) + " is missing.");
      } else if (!classes.containsKey(name)) {
        uses.computeIfAbsent(user, any -> new TreeSet<>()).add(name);
        checkAccess(info.access() & ACC_PUBLIC, name, Types.spell(name));
      }
    }
  }

  /**
   * Records the same-package classes in a descriptor as used. The call sites that replace {@code
   * _super} and shadows need access to their result types.
   */
  private void mention(Type descriptor) {
    for (Type type : classesIn(descriptor)) {
      if (isInSamePackage(type.getInternalName())) {
        useClass(type);
      }
    }
  }

  private void useMember(String owner, String name, String descriptor, boolean isStatic) {
    useClass(Type.getObjectType(owner));
    mention(Type.getType(descriptor));

    if (owner.charAt(0) == '['
        || owner.matches("java/lang/invoke/(Method|Var)Handle")
        || pool.find(owner) == null) {
      return;
    }
    boolean isField = descriptor.charAt(0) != '(';
    String spelled =
        Types.spell(owner)
            + "."
            + (isField ? name : Types.spell(name, List.of(Type.getArgumentTypes(descriptor))));
    FieldInfo field = isField ? hierarchy.field(new MemberRef(owner, name, descriptor)) : null;
    MethodInfo method = isField ? null : resolve(owner, name, descriptor);
    if (field != null && field.is(ACC_STATIC) == isStatic) {

      checkAccess(field.access(), field.owner(), spelled);
    } else if (method != null && method.is(ACC_STATIC) == isStatic) {
      checkAccess(method.access(), method.owner(), spelled);
    } else {
      report(spelled + " is missing, or has another type.");
    }
  }

  private @Nullable MethodInfo resolve(String owner, String name, String descriptor) {
    return name.equals("<init>")
        ? pool.get(owner).method(name + descriptor)
        : hierarchy.method(owner, name + descriptor);
  }

  private void checkAccess(int access, String declarer, String spelled) {
    if ((access & ACC_PUBLIC) != 0 || classes.containsKey(declarer)) {
      return;
    }
    if ((access & ACC_PRIVATE) == 0 && isInSamePackage(declarer)) {
      packagePrivate.add(declarer);
    } else if ((access & ACC_PROTECTED) == 0 || !hierarchy.isSubtype(user, declarer)) {
      report(spelled + " is not accessible from the patch.");
    }
  }

  private boolean isInSamePackage(String name) {
    return Types.packageOf(name).equals(Types.packageOf(user));
  }

  private void report(String what) {
    problems.add(
        what, place, "Compile the patch against the classes and the Java version that it runs on.");
  }

  private static List<Type> classesIn(Type type) {
    List<Type> found = new ArrayList<>();
    if (type.getSort() == Type.METHOD) {
      Arrays.stream(type.getArgumentTypes())
          .forEach(parameter -> found.addAll(classesIn(parameter)));
      found.addAll(classesIn(type.getReturnType()));
    } else if (type.getSort() == Type.ARRAY) {
      found.addAll(classesIn(type.getElementType()));
    } else if (type.getSort() == Type.OBJECT) {
      found.add(type);
    }
    return found;
  }
}

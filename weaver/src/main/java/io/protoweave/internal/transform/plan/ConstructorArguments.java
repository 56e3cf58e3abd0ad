package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_MANDATED;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * The parameters of a constructor that an {@code @Init} method may take: those that the source
 * declares. javac puts an enum's name and ordinal or an outer object before them, and captured
 * variables after them.
 *
 * @param skipped the number of generated parameters before them, each of which takes one local
 *     variable
 */
public record ConstructorArguments(int skipped, List<Type> types) {
  /**
   * Keeps the call site that passes the arguments within the JVM's limit of 255 parameter words
   * (JVMS 4.3.3).
   */
  private static final int MOST = 100;

  public static ConstructorArguments of(ClassNode owner, MethodNode constructor) {
    List<Type> all = List.of(Type.getArgumentTypes(constructor.desc));
    int end = all.size();
    for (FieldNode field : owner.fields) {
      end -= (field.access & ACC_SYNTHETIC) != 0 && field.name.startsWith("val$") ? 1 : 0;
    }
    end = Math.max(end, 0);
    int skipped = (owner.access & ACC_ENUM) != 0 ? 2 : takesOuterObject(owner, constructor) ? 1 : 0;
    skipped = Math.min(skipped, end);
    return new ConstructorArguments(skipped, all.subList(skipped, Math.min(end, skipped + MOST)));
  }

  /** Returns the parameters of each constructor that is not synthetic. */
  public static List<ConstructorArguments> ofEach(ClassPool pool, ClassInfo type) {
    ClassNode node = new ClassNode();
    byte[] bytes = pool.bytes(type.name());
    if (bytes != null) {
      new ClassReader(bytes).accept(node, ClassReader.SKIP_CODE);
    }
    List<ConstructorArguments> all = new ArrayList<>();
    for (MethodNode method : node.methods) {
      if (method.name.equals("<init>") && (method.access & ACC_SYNTHETIC) == 0) {
        all.add(of(node, method));
      }
    }
    return all;
  }

  private static boolean takesOuterObject(ClassNode owner, MethodNode constructor) {
    for (InnerClassNode inner : owner.innerClasses) {
      if (inner.name.equals(owner.name) && inner.outerName != null) {
        return (inner.access & ACC_STATIC) == 0;
      }
    }
    // A local class has an outer instance unless it is in static code. Newer compilers omit the
    // field if it is unused, but mark the parameter as mandated.
    boolean takes =
        constructor.parameters != null
            && !constructor.parameters.isEmpty()
            && (constructor.parameters.get(0).access & ACC_MANDATED) != 0
            && owner.outerClass != null;
    for (FieldNode field : owner.fields) {
      takes |= (field.access & ACC_SYNTHETIC) != 0 && field.name.startsWith("this$");
    }
    return takes;
  }

  /** Whether the {@code @Init} method can take a leading part of these arguments. */
  public boolean fit(ClassPool pool, MethodInfo init) {
    List<Type> taken = init.parameters();
    boolean fit = taken.size() <= types.size();
    for (int i = 0; fit && i < taken.size(); i++) {
      fit = new TypeHierarchy(pool).converts(types.get(i), taken.get(i));
    }
    return fit;
  }
}

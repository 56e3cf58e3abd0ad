package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ACC_BRIDGE;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.protocol.MemberRef;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Turns class bytes into a {@link ClassInfo}. */
public final class ClassParser {
  private ClassParser() {}

  /** Reads a class for rewriting. Frames are kept, since computing them would load classes. */
  public static ClassNode tree(ClassReader reader) {
    ClassNode node = new ClassNode();
    reader.accept(node, ClassReader.EXPAND_FRAMES);
    return node;
  }

  /** As {@link #tree(ClassReader)}, with only the methods that have these keys. */
  public static ClassNode tree(ClassReader reader, Set<String> keys, int moreFlags) {
    ClassNode node = new ClassNode();
    ClassVisitor picker =
        new ClassVisitor(ASM9, node) {
          @Override
          public @Nullable MethodVisitor visitMethod(
              int access,
              String name,
              String descriptor,
              @Nullable String signature,
              String @Nullable [] exceptions) {
            return keys.contains(name.concat(descriptor))
                ? super.visitMethod(access, name, descriptor, signature, exceptions)
                : null;
          }
        };
    reader.accept(picker, ClassReader.EXPAND_FRAMES | moreFlags);
    return node;
  }

  public static ClassInfo parse(byte[] bytes) {
    ClassNode node = new ClassNode();
    new ClassReader(bytes).accept(node, ClassReader.SKIP_FRAMES);
    return describe(node);
  }

  public static ClassInfo describe(ClassNode node) {
    List<FieldInfo> fields = new ArrayList<>();
    for (FieldNode field : node.fields) {
      fields.add(
          new FieldInfo(
              node.name,
              field.access,
              field.name,
              field.desc,
              field.signature,
              field.value != null,
              Annotations.of(field.visibleAnnotations)));
    }
    List<MethodInfo> methods = new ArrayList<>();
    Set<String> superCalls = new HashSet<>();
    Map<String, Set<String>> lambdaOrigins = new HashMap<>();
    KotlinParser kotlin = kotlinParser(node);
    for (MethodNode method : node.methods) {
      boolean isHidden = kotlin != null && kotlin.isHiddenFromJava(method);
      methods.add(
          describe(node, method, isHidden ? method.access & ~ACC_SYNTHETIC : method.access));
      scan(node, method, superCalls, lambdaOrigins);
    }
    return new ClassInfo(
        node.name,
        node.version & 0xffff,
        node.access,
        node.signature,
        node.superName,
        List.copyOf(node.interfaces),
        node.sourceFile,
        Annotations.of(node.visibleAnnotations),
        List.copyOf(fields),
        List.copyOf(methods),
        node.outerMethod == null
            ? null
            : new MemberRef(node.outerClass, node.outerMethod, node.outerMethodDesc),
        nested(node),
        Set.copyOf(superCalls),
        Map.copyOf(lambdaOrigins),
        kotlin == null ? Map.of() : kotlin.methods());
  }

  private static @Nullable KotlinParser kotlinParser(ClassNode node) {
    for (int i = 0; node.visibleAnnotations != null && i < node.visibleAnnotations.size(); i++) {
      if (node.visibleAnnotations.get(i).desc.equals(KotlinParser.METADATA)) {
        return new KotlinParser(node, node.visibleAnnotations.get(i));
      }
    }
    return null;
  }

  public static MethodInfo describe(ClassNode owner, MethodNode method) {
    return describe(owner, method, method.access);
  }

  private static MethodInfo describe(ClassNode owner, MethodNode method, int access) {
    int line = 0;
    MemberRef accessed = null;
    boolean bridge = (access & (ACC_BRIDGE | ACC_SYNTHETIC)) != 0;
    boolean accessor = (access & ACC_SYNTHETIC) != 0 && method.name.startsWith("access$");
    for (AbstractInsnNode instruction : method.instructions) {
      if (line == 0 && instruction instanceof LineNumberNode number) {
        line = number.line;
      } else if (accessor && instruction instanceof FieldInsnNode field) {
        accessed = new MemberRef(field.owner, field.name, field.desc);
      } else if (instruction instanceof MethodInsnNode call
          && (accessor || (bridge && call.name.equals(method.name)))) {
        accessed = new MemberRef(call.owner, call.name, call.desc);
      }
    }
    return new MethodInfo(
        owner.name,
        access,
        method.name,
        method.desc,
        method.signature,
        Annotations.of(method.visibleAnnotations),
        resultParameter(method),
        owner.sourceFile,
        line,
        accessed);
  }

  /** Whether an instruction is {@code super.m(..)} as a programmer wrote it. */
  public static boolean isSuperCall(ClassNode owner, MethodNode method, MethodInsnNode call) {
    return call.getOpcode() == INVOKESPECIAL
        && (method.access & ACC_BRIDGE) == 0
        && !call.name.equals("<init>")
        && !call.owner.equals(owner.name);
  }

  private static void scan(
      ClassNode owner,
      MethodNode method,
      Set<String> superCalls,
      Map<String, Set<String>> lambdaOrigins) {
    if (method.name.equals("$deserializeLambda$")) {
      return;
    }
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof MethodInsnNode call && isSuperCall(owner, method, call)) {
        superCalls.add(call.name);
      } else if (instruction instanceof InvokeDynamicInsnNode site) {
        for (Object argument : site.bsmArgs) {
          if (argument instanceof Handle body && body.getOwner().equals(owner.name)) {
            String key = body.getName() + body.getDesc();
            Set<String> origins = new TreeSet<>(lambdaOrigins.getOrDefault(key, Set.of()));
            origins.add(method.name + method.desc);
            lambdaOrigins.put(key, origins);
          }
        }
      }
    }
  }

  private static int resultParameter(MethodNode method) {
    List<AnnotationNode>[] parameters = method.visibleParameterAnnotations;
    for (int i = 0; parameters != null && i < parameters.length; i++) {
      if (Annotations.of(parameters[i]).has(ApiNames.RESULT)) {
        return i;
      }
    }
    return -1;
  }

  private static List<String> nested(ClassNode node) {
    List<String> nested = new ArrayList<>();
    for (InnerClassNode inner : node.innerClasses) {
      if (inner.name.startsWith(node.name + "$")
          && (inner.outerName == null || inner.outerName.equals(node.name))) {
        nested.add(inner.name);
      }
    }
    return List.copyOf(nested);
  }
}

package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.transform.read.ClassParser;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;

/** Small questions about classes in ASM's tree form. */
public final class Nodes {
  public static final String CONSTRUCTOR = "<init>";
  public static final String INITIALISER = "<clinit>";

  private Nodes() {}

  public static ClassNode read(byte[] bytes) {
    return ClassParser.tree(new ClassReader(bytes));
  }

  /** Writes a class as it is, with no change for old class file versions. */
  public static byte[] write(ClassNode node) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    node.accept(writer);
    return writer.toByteArray();
  }

  public static boolean is(int access, int flags) {
    return (access & flags) != 0;
  }

  public static String key(MethodNode method) {
    return method.name + method.desc;
  }

  public static @Nullable MethodNode method(ClassNode owner, String key) {
    for (MethodNode method : owner.methods) {
      if (key.startsWith(method.name) && key(method).equals(key)) {
        return method;
      }
    }
    return null;
  }

  /**
   * Returns the same method in another version. One that became static, or ceased to be, is another
   * method.
   */
  public static @Nullable MethodNode counterpart(ClassNode owner, MethodNode method) {
    MethodNode other = method(owner, key(method));
    return other == null || is(other.access ^ method.access, ACC_STATIC) ? null : other;
  }

  /** Returns the same field in another version, which has its name and type and is as static. */
  public static @Nullable FieldNode counterpart(ClassNode owner, FieldNode field) {
    for (FieldNode other : owner.fields) {
      if (other.name.equals(field.name)
          && other.desc.equals(field.desc)
          && !is(other.access ^ field.access, ACC_STATIC)) {
        return other;
      }
    }
    return null;
  }

  /** Finds a field by its name alone. */
  public static @Nullable FieldNode field(ClassNode owner, String name) {
    return owner.fields.stream().filter(field -> field.name.equals(name)).findFirst().orElse(null);
  }

  public static List<String> enumConstants(ClassNode owner) {
    return owner.fields.stream()
        .filter(field -> is(field.access, ACC_ENUM))
        .map(field -> field.name)
        .toList();
  }

  public static @Nullable MethodNode initialiser(ClassNode owner) {
    return method(owner, INITIALISER + "()V");
  }

  /** Returns a method's instructions, without labels, lines and frames. */
  public static List<AbstractInsnNode> code(MethodNode method) {
    List<AbstractInsnNode> code = new ArrayList<>(method.instructions.size());
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction.getOpcode() >= 0) {
        code.add(instruction);
      }
    }
    return code;
  }

  /** Returns the first real instruction at or after a node, or null at the end of the method. */
  public static @Nullable AbstractInsnNode real(@Nullable AbstractInsnNode node) {
    AbstractInsnNode at = node;
    while (at != null && at.getOpcode() < 0) {
      at = at.getNext();
    }
    return at;
  }

  /**
   * Returns the method that an instruction calls, or makes a lambda of that may run soon, as
   * opposed to one that is stored or returned at once.
   */
  public static List<MemberRef> methodsRunBy(AbstractInsnNode instruction) {
    if (instruction instanceof MethodInsnNode call) {
      return List.of(new MemberRef(call.owner, call.name, call.desc));
    }
    AbstractInsnNode next = real(instruction.getNext());
    return instruction instanceof InvokeDynamicInsnNode site
            && next != null
            && next.getOpcode() != PUTSTATIC
            && next.getOpcode() != PUTFIELD
            && next.getOpcode() != ARETURN
        ? Arrays.stream(site.bsmArgs)
            .filter(Handle.class::isInstance)
            .map(Handle.class::cast)
            .map(handle -> new MemberRef(handle.getOwner(), handle.getName(), handle.getDesc()))
            .toList()
        : List.of();
  }

  /** Returns the labels that an instruction may jump to. */
  public static List<LabelNode> targets(AbstractInsnNode instruction) {
    List<LabelNode> targets = new ArrayList<>();
    if (instruction instanceof JumpInsnNode jump) {
      targets.add(jump.label);
    } else if (instruction instanceof TableSwitchInsnNode table) {
      targets.addAll(table.labels);
      targets.add(table.dflt);
    } else if (instruction instanceof LookupSwitchInsnNode lookup) {
      targets.addAll(lookup.labels);
      targets.add(lookup.dflt);
    }
    return targets;
  }

  /**
   * Returns a constructor's call of {@code this(..)} or {@code super(..)}, or null in any other
   * method.
   */
  public static @Nullable MethodInsnNode initialisingCall(MethodNode method) {
    int unfinished = 0;
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction.getOpcode() == NEW) {
        unfinished++;
      } else if (instruction instanceof MethodInsnNode call
          && call.name.equals(CONSTRUCTOR)
          && unfinished-- == 0) {
        return call;
      }
    }
    return null;
  }

  /** Returns the name of the top-level class that a class is written in, going by its name. */
  public static String familyOf(String name) {
    int end = name.indexOf('$', name.lastIndexOf('/') + 2);
    return end < 0 ? name : name.substring(0, end);
  }

  /** Returns a method's name and parameters as in Java source. */
  public static String spell(ClassNode owner, MethodNode method) {
    return method.name.equals(INITIALISER)
        ? "the static initialiser"
        : ClassParser.describe(owner, method).spell();
  }
}

package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_NATIVE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_STRICT;
import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_VARARGS;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.RETURN;
import static org.objectweb.asm.Opcodes.V1_6;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Small pieces of bytecode that the emitters share. */
public final class Bytecode {
  private Bytecode() {}

  public static boolean isStatic(MethodNode method) {
    return (method.access & ACC_STATIC) != 0;
  }

  public static boolean hasBody(MethodNode method) {
    return (method.access & (ACC_ABSTRACT | ACC_NATIVE)) == 0;
  }

  static boolean isReturn(AbstractInsnNode instruction) {
    return instruction.getOpcode() >= IRETURN && instruction.getOpcode() <= RETURN;
  }

  static boolean needsFrames(ClassNode owner) {
    return (owner.version & 0xffff) >= V1_6;
  }

  static @Nullable MethodNode find(ClassNode owner, String name, String descriptor) {
    for (MethodNode method : owner.methods) {
      if (method.name.equals(name) && method.desc.equals(descriptor)) {
        return method;
      }
    }
    return null;
  }

  public static MemberRef ref(String owner, MethodNode method) {
    return new MemberRef(owner, method.name, method.desc);
  }

  /** Returns the types in a method's first locals: the receiver, if any, and the parameters. */
  public static List<Type> inputs(String owner, MethodNode method) {
    List<Type> inputs = new ArrayList<>(List.of(Type.getArgumentTypes(method.desc)));
    if (!isStatic(method)) {
      inputs.add(0, Type.getObjectType(owner));
    }
    return inputs;
  }

  static boolean hasReceiver(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    return opcode != GETSTATIC && opcode != PUTSTATIC && opcode != INVOKESTATIC;
  }

  /**
   * Returns the types that a field or method instruction pops from the operand stack. A receiver is
   * given as {@code Object}.
   */
  public static List<Type> operands(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    List<Type> operands = new ArrayList<>();
    if (hasReceiver(instruction)) {
      operands.add(Types.OBJECT);
    }
    if (instruction instanceof MethodInsnNode call) {
      operands.addAll(List.of(Type.getArgumentTypes(call.desc)));
    } else if (opcode == PUTFIELD || opcode == PUTSTATIC) {
      operands.add(Type.getType(ref(instruction).descriptor()));
    }
    return operands;
  }

  /** Returns the type that a field or method instruction pushes on the operand stack. */
  public static Type result(AbstractInsnNode instruction) {
    if (instruction instanceof MethodInsnNode call) {
      return Type.getReturnType(call.desc);
    }
    boolean reads = instruction.getOpcode() == GETFIELD || instruction.getOpcode() == GETSTATIC;
    return reads ? Type.getType(ref(instruction).descriptor()) : Type.VOID_TYPE;
  }

  public static MemberRef ref(AbstractInsnNode instruction) {
    if (instruction instanceof MethodInsnNode call) {
      return new MemberRef(call.owner, call.name, call.desc);
    }
    FieldInsnNode field = (FieldInsnNode) instruction;
    return new MemberRef(field.owner, field.name, field.desc);
  }

  static int size(List<Type> types) {
    int size = 0;
    for (Type type : types) {
      size += type.getSize();
    }
    return size;
  }

  public static InsnList load(List<Type> types, int firstLocal) {
    InsnList code = new InsnList();
    int local = firstLocal;
    for (Type type : types) {
      code.add(new VarInsnNode(type.getOpcode(ILOAD), local));
      local += type.getSize();
    }
    return code;
  }

  public static InsnList of(AbstractInsnNode... instructions) {
    InsnList code = new InsnList();
    for (AbstractInsnNode instruction : instructions) {
      code.add(instruction);
    }
    return code;
  }

  /** Builds a method body that passes the method's inputs to a call site and returns its result. */
  static InsnList delegate(String owner, MethodNode method, SiteSpec site) {
    List<Type> inputs = inputs(owner, method);
    Type result = Type.getReturnType(method.desc);
    InsnList code = load(inputs, 0);
    code.add(site.instruction(result, inputs));
    code.add(new InsnNode(result.getOpcode(IRETURN)));
    return code;
  }

  /**
   * Returns a line number entry for the method's first line. Code inserted at the start of the
   * method uses it to get a line in stack traces.
   */
  public static InsnList firstLine(MethodNode method) {
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof LineNumberNode number) {
        LabelNode label = new LabelNode();
        return of(label, new LineNumberNode(number.line, label));
      }
    }
    return new InsnList();
  }

  /** Replaces a method's code, keeping its line and the names of its parameters. */
  public static void replaceBody(String owner, MethodNode method, InsnList body) {
    LabelNode start = new LabelNode();
    LabelNode end = new LabelNode();
    body.insert(firstLine(method));
    body.insert(start);
    body.add(end);
    method.instructions = body;
    method.access &= ~(ACC_ABSTRACT | ACC_NATIVE);
    method.tryCatchBlocks = new ArrayList<>();
    method.visibleLocalVariableAnnotations = null;
    method.invisibleLocalVariableAnnotations = null;
    method.maxLocals = size(inputs(owner, method));
    List<LocalVariableNode> parameters = new ArrayList<>();
    Set<Integer> seen = new HashSet<>();
    for (LocalVariableNode local :
        method.localVariables == null ? parameters : method.localVariables) {
      if (local.index < method.maxLocals && seen.add(local.index)) {
        parameters.add(
            new LocalVariableNode(
                local.name, local.desc, local.signature, start, end, local.index));
      }
    }
    method.localVariables = parameters;
  }

  /**
   * Copies a method, leaving out its annotations, generic signature, {@code throws} clause, varargs
   * flag and parameter metadata.
   */
  public static MethodNode copy(MethodNode method) {
    MethodNode copy =
        new MethodNode(method.access & ~ACC_VARARGS, method.name, method.desc, null, null);
    method.accept(copy);
    copy.parameters = null;
    copy.attrs = null;
    copy.visibleAnnotations = null;
    copy.invisibleAnnotations = null;
    copy.visibleTypeAnnotations = null;
    copy.invisibleTypeAnnotations = null;
    copy.visibleParameterAnnotations = null;
    copy.invisibleParameterAnnotations = null;
    copy.visibleAnnotableParameterCount = 0;
    copy.invisibleAnnotableParameterCount = 0;
    return copy;
  }

  static int privateSynthetic(int access) {
    return (access & (ACC_STATIC | ACC_SYNCHRONIZED | ACC_STRICT)) | ACC_PRIVATE | ACC_SYNTHETIC;
  }

  /** Returns the static initialiser, after adding an empty one if there is none. */
  static MethodNode initialiser(ClassNode owner) {
    MethodNode initialiser = find(owner, "<clinit>", "()V");
    if (initialiser == null) {
      initialiser = new MethodNode(ACC_STATIC | ACC_SYNTHETIC, "<clinit>", "()V", null, null);
      initialiser.instructions.add(new InsnNode(RETURN));
      owner.methods.add(initialiser);
    }
    return initialiser;
  }

  /** Puts a copy of an instruction before each return. */
  static void beforeReturns(MethodNode method, AbstractInsnNode added) {
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (isReturn(instruction)) {
        method.instructions.insertBefore(instruction, added.clone(Map.of()));
      }
    }
  }

  /**
   * Adds a method, replacing any with the same name and descriptor that javac or another agent has
   * added.
   */
  static MethodNode put(ClassNode owner, MethodNode method) {
    owner.methods.remove(find(owner, method.name, method.desc));
    owner.methods.add(method);
    return method;
  }

  static void addField(ClassNode owner, int access, String name, Type type) {
    owner.fields.add(
        new FieldNode(
            access | ACC_PRIVATE | ACC_SYNTHETIC, name, type.getDescriptor(), null, null));
  }

  /**
   * Moves values from the top of the operand stack to spare local variables. No frame lists those,
   * so {@link #load} must bring the values back before the next frame.
   */
  public static InsnList spill(List<Type> types, int firstLocal) {
    InsnList code = new InsnList();
    int local = firstLocal;
    for (Type type : types) {
      code.insert(new VarInsnNode(type.getOpcode(ISTORE), local));
      local += type.getSize();
    }
    return code;
  }

  /** Returns a cast of an {@code Object} to a type, or nothing if it needs none. */
  public static InsnList castTo(Type type) {
    return Types.erased(type).equals(type)
        ? new InsnList()
        : of(new TypeInsnNode(CHECKCAST, type.getInternalName()));
  }

  /** Finds a method with a body by its name and descriptor. */
  static @Nullable MethodNode findBody(ClassNode owner, String key) {
    int split = key.indexOf('(');
    MethodNode method = find(owner, key.substring(0, split), key.substring(split));
    return method != null && hasBody(method) ? method : null;
  }
}

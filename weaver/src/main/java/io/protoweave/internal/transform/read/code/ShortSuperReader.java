package io.protoweave.internal.transform.read.code;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.AASTORE;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ANEWARRAY;
import static org.objectweb.asm.Opcodes.BIPUSH;
import static org.objectweb.asm.Opcodes.CHECKCAST;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.ICONST_0;
import static org.objectweb.asm.Opcodes.ICONST_5;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.SIPUSH;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Recognises the varargs array and the boxing that javac generates for {@code _super(a, b)}, so
 * that the call can be rewritten to pass its arguments directly.
 */
final class ShortSuperReader {
  private final OperandFlow flow;
  private final MethodInsnNode call;
  private final List<Type> arguments = new ArrayList<>();
  private final List<AbstractInsnNode> scaffolding = new ArrayList<>();
  private final List<FrameStackEdit> edits = new ArrayList<>();

  private ShortSuperReader(OperandFlow flow, MethodInsnNode call) {
    this.flow = flow;
    this.call = call;
  }

  static SuperCall read(
      OperandFlow flow,
      MethodInsnNode call,
      String holder,
      @Nullable MethodInfo caller,
      String place,
      boolean isKotlin) {
    ShortSuperReader parts = new ShortSuperReader(flow, call);
    boolean listed = parts.readArguments();
    if (!listed && isKotlin) {
      parts = new ShortSuperReader(flow, call);
      listed = parts.readKotlinArguments();
    }
    if (!listed) {
      parts = new ShortSuperReader(flow, call);
      parts.arguments.add(flow.topType(call));
    }
    Type result = parts.readResult();
    return new SuperCall(
        listed ? SuperCall.Spelling.SHORT : SuperCall.Spelling.ARRAY,
        call,
        holder,
        caller,
        caller == null ? "" : caller.name(),
        List.copyOf(parts.arguments),
        result,
        List.copyOf(parts.scaffolding),
        List.copyOf(parts.edits),
        place);
  }

  /** Matches {@code n; anewarray Object; (dup; i; argument; aastore)*}. */
  private boolean readArguments() {
    if (!(flow.producer(call, 1) instanceof TypeInsnNode array)
        || array.getOpcode() != ANEWARRAY
        || !array.desc.equals(Types.OBJECT_NAME)) {
      return false;
    }
    AbstractInsnNode length = flow.producer(array, 0);
    List<AbstractInsnNode> users = flow.users(array);
    if (length == null || constant(length) != users.size() - 1) {
      return false;
    }
    scaffolding.add(length);
    scaffolding.add(array);
    AbstractInsnNode last = array;
    for (AbstractInsnNode store : users.subList(0, users.size() - 1)) {
      if (!readArgument(duplicate(last, flow.depth(call)), store, flow.depth(length), 3)) {
        return false;
      }
      last = store;
    }
    AbstractInsnNode at = last;
    while (at != null && !at.equals(call)) {
      at = OperandFlow.next(at);
    }
    return at != null;
  }

  /**
   * Matches {@code n; anewarray Object; astore v; (aload v; i; argument; aastore)*; aload v}. The
   * array's creation and store are kept, because the frames refer to its variable.
   */
  private boolean readKotlinArguments() {
    if (!(flow.producer(call, 1) instanceof VarInsnNode last)) {
      return false;
    }
    List<AbstractInsnNode> loads = new ArrayList<>();
    AbstractInsnNode at = last.getPrevious();
    for (; at != null; at = at.getPrevious()) {
      if (at instanceof VarInsnNode variable && variable.var == last.var) {
        if (variable.getOpcode() != ALOAD) {
          break;
        }
        loads.add(0, variable);
      }
    }
    // Rule out an array variable from the source, which is assigned before the receiver is pushed.
    if (at == null
        || flow.depth(at) != flow.depth(call)
        || !(flow.producer(at, 0) instanceof TypeInsnNode array)
        || array.getOpcode() != ANEWARRAY
        || flow.producer(array, 0) == null
        || constant(requireNonNull(flow.producer(array, 0))) != loads.size()) {
      return false;
    }
    for (AbstractInsnNode load : loads) {
      List<AbstractInsnNode> users = flow.users(load);
      if (users.size() != 1 || !readArgument(load, users.get(0), flow.depth(load), 2)) {
        return false;
      }
    }
    scaffolding.add(last);
    return true;
  }

  /** Finds the next duplicate of the array. A coverage tool may have put a probe before it. */
  private @Nullable AbstractInsnNode duplicate(AbstractInsnNode after, int depth) {
    AbstractInsnNode at = OperandFlow.next(after);
    while (at != null && (at.getOpcode() != DUP || flow.depth(at) != depth)) {
      at = OperandFlow.next(at);
    }
    return at;
  }

  /**
   * Matches one argument. {@code pushed} is the number of array references and indexes beneath it
   * on the operand stack.
   */
  private boolean readArgument(
      @Nullable AbstractInsnNode dup, AbstractInsnNode store, int base, int pushed) {
    AbstractInsnNode index = flow.producer(store, 1);
    if (dup == null
        || store.getOpcode() != AASTORE
        || index == null
        || constant(index) != arguments.size()) {
      return false;
    }
    scaffolding.addAll(List.of(dup, index, store));
    // After rewriting, the earlier arguments are on the operand stack where the array and the index
    // were.
    edits.add(new FrameStackEdit(index, store, base, pushed, List.copyOf(arguments)));
    Type type = flow.topType(store);
    if (flow.producer(store, 2) instanceof MethodInsnNode box && boxes(box)) {
      scaffolding.add(box);
      type = Type.getArgumentTypes(box.desc)[0];
    }
    arguments.add(type);
    return true;
  }

  private Type readResult() {
    AbstractInsnNode next = OperandFlow.next(call);
    Type result = Types.OBJECT;
    if (next instanceof TypeInsnNode cast && cast.getOpcode() == CHECKCAST) {
      scaffolding.add(cast);
      result = Type.getObjectType(cast.desc);
      next = OperandFlow.next(cast);
    }
    if (next != null && next.getOpcode() == POP) {
      scaffolding.add(next);
      return Type.VOID_TYPE;
    }
    Type primitive = Types.unboxed(result);
    if (Types.isPrimitive(primitive)
        && next instanceof MethodInsnNode unbox
        && unbox.name.equals(primitive.getClassName() + "Value")
        && unbox.getOpcode() == INVOKEVIRTUAL) {
      scaffolding.add(unbox);
      return primitive;
    }
    return result;
  }

  private static boolean boxes(MethodInsnNode call) {
    Type box = Type.getObjectType(call.owner);
    Type primitive = Types.unboxed(box);
    return call.name.equals("valueOf")
        && Types.isPrimitive(primitive)
        && call.desc.equals(Type.getMethodDescriptor(box, primitive));
  }

  private static int constant(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (opcode >= ICONST_0 && opcode <= ICONST_5) {
      return opcode - ICONST_0;
    }
    return opcode == BIPUSH || opcode == SIPUSH ? ((IntInsnNode) instruction).operand : -1;
  }
}

package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.H_INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.H_INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.H_INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.IALOAD;
import static org.objectweb.asm.Opcodes.LOOKUPSWITCH;
import static org.objectweb.asm.Opcodes.TABLESWITCH;

import io.protoweave.internal.protocol.MemberRef;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Writes code as text in which equal behaviour mostly reads the same. It leaves out lines, variable
 * names, frames and the layout of the constant pool.
 *
 * <p>Patch jars of format 2 store hashes of this text, so it must stay as it is for {@link #PLAIN}.
 */
public final class CodeText {
  /** Writes a switch on an enum with the numbers that the compiler chose. */
  public static final CodeText PLAIN = new CodeText(SwitchMaps.NONE, List.of());

  private static final int DECLARED_FLAGS = 0xffff & ~ACC_SYNTHETIC;

  private final SwitchMaps switchMaps;
  private final List<ClassNode> family;

  private CodeText(SwitchMaps switchMaps, Collection<ClassNode> family) {
    this.family = List.copyOf(family);
    this.switchMaps = switchMaps;
  }

  /**
   * Returns a writer that names the constants in switches on enums, as these classes number them.
   */
  public static CodeText within(Collection<ClassNode> family) {
    return new CodeText(SwitchMaps.in(family), family);
  }

  /** Returns a hash of a class's supertypes, members and code, which identifies its version. */
  public static String versionOf(ClassNode node) {
    return Digests.of(PLAIN.of(node));
  }

  public static String hashOf(MethodNode method) {
    return Digests.of(PLAIN.of(method));
  }

  /** Writes a class. The order of its methods is left out, because the JVM does not keep it. */
  public String of(ClassNode node) {
    List<String> members = new ArrayList<>();
    for (FieldNode field : node.fields) {
      members.add(
          (field.access & DECLARED_FLAGS)
              + " "
              + field.name
              + " "
              + field.desc
              + " "
              + constant(field.value));
    }
    for (MethodNode method : node.methods) {
      members.add((method.access & DECLARED_FLAGS) + " " + Nodes.key(method) + "\n" + of(method));
    }
    Collections.sort(members);
    return (node.access & DECLARED_FLAGS & ~ACC_SUPER)
        + " "
        + node.superName
        + " "
        + node.interfaces
        + "\n"
        + String.join("\n", members);
  }

  public String of(MethodNode method) {
    return of(Nodes.code(method), method.tryCatchBlocks, IntUnaryOperator.identity());
  }

  /**
   * Writes a run of instructions, and the handlers that start within it.
   *
   * @param locals gives the number to write for each local variable
   */
  String of(
      List<AbstractInsnNode> code, List<TryCatchBlockNode> handlers, IntUnaryOperator locals) {
    Map<AbstractInsnNode, Integer> places = new HashMap<>();
    for (AbstractInsnNode instruction : code) {
      places.put(instruction, places.size());
    }
    ToIntFunction<LabelNode> place = label -> places.getOrDefault(Nodes.real(label), code.size());
    StringBuilder text = new StringBuilder();
    Deque<Map<Integer, String>> cases = new ArrayDeque<>();
    for (AbstractInsnNode instruction : code) {
      text.append(instruction.getOpcode()).append(' ');
      Map<Integer, String> names = switchMaps.readBy(instruction);
      if (names != null) {
        cases.push(names);
      } else if (instruction instanceof JumpInsnNode jump) {
        text.append(place.applyAsInt(jump.label));
      } else if (!Nodes.targets(instruction).isEmpty()) {
        boolean isOnEnum = !cases.isEmpty() && instruction.getPrevious().getOpcode() == IALOAD;
        text.append(switchOf(instruction, isOnEnum ? cases.pop() : Map.of(), place));
      } else {
        text.append(operands(instruction, locals));
      }
      text.append('\n');
    }
    for (TryCatchBlockNode block : handlers) {
      if (places.containsKey(Nodes.real(block.start))) {
        text.append("try ")
            .append(place.applyAsInt(block.start))
            .append(' ')
            .append(place.applyAsInt(block.end))
            .append(' ')
            .append(place.applyAsInt(block.handler))
            .append(' ')
            .append(block.type)
            .append('\n');
      }
    }
    // The compiler chooses between the two kinds of switch by the numbers of the cases.
    return text.toString().replace("\n" + TABLESWITCH + " ", "\n" + LOOKUPSWITCH + " ");
  }

  /**
   * Writes the constructor of an anonymous class, which is part of the expression that makes its
   * object. It writes nothing for any other.
   */
  String ofAnonymous(MemberRef constructor) {
    return family.stream()
        .filter(
            node ->
                node.name.equals(constructor.owner())
                    && NumberedParts.isNumbered(node)
                    && !Nodes.is(node.access, ACC_ENUM))
        .map(node -> Nodes.method(node, constructor.name() + constructor.descriptor()))
        .filter(Objects::nonNull)
        .map(this::of)
        .findFirst()
        .orElse("");
  }

  /** Whether an instruction only fetches the table of a switch on an enum. */
  boolean isSwitchMap(AbstractInsnNode instruction) {
    return switchMaps.readBy(instruction) != null;
  }

  private static String switchOf(
      AbstractInsnNode instruction, Map<Integer, String> names, ToIntFunction<LabelNode> place) {
    List<LabelNode> targets = Nodes.targets(instruction);
    int otherwise = place.applyAsInt(targets.get(targets.size() - 1));
    Map<String, Integer> cases = new TreeMap<>();
    for (int i = 0; i < targets.size() - 1; i++) {
      int key =
          instruction instanceof TableSwitchInsnNode table
              ? table.min + i
              : ((LookupSwitchInsnNode) instruction).keys.get(i);
      int target = place.applyAsInt(targets.get(i));
      if (target != otherwise) {
        cases.put(names.getOrDefault(key, Integer.toString(key)), target);
      }
    }
    return cases + " " + otherwise;
  }

  private static String operands(AbstractInsnNode instruction, IntUnaryOperator locals) {
    if (instruction instanceof VarInsnNode variable) {
      return Integer.toString(locals.applyAsInt(variable.var));
    } else if (instruction instanceof MethodInsnNode call) {
      return call.owner + "." + call.name + call.desc;
    } else if (instruction instanceof FieldInsnNode field) {
      return field.owner + "." + field.name + " " + field.desc;
    } else if (instruction instanceof LdcInsnNode load) {
      return constant(load.cst);
    } else if (instruction instanceof TypeInsnNode type) {
      return type.desc;
    } else if (instruction instanceof IntInsnNode number) {
      return Integer.toString(number.operand);
    } else if (instruction instanceof IincInsnNode increment) {
      return locals.applyAsInt(increment.var) + " " + increment.incr;
    } else if (instruction instanceof MultiANewArrayInsnNode array) {
      return array.desc + " " + array.dims;
    } else if (instruction instanceof InvokeDynamicInsnNode site) {
      return site.name
          + site.desc
          + " "
          + constant(site.bsm)
          + Arrays.stream(site.bsmArgs).map(CodeText::constant).toList();
    }
    return "";
  }

  static String constant(@Nullable Object value) {
    if (value instanceof String text) {
      return quoted(text);
    } else if (value instanceof Handle handle) {
      // javac has changed the tag with which it refers to a private method.
      int tag =
          handle.getTag() == H_INVOKESPECIAL || handle.getTag() == H_INVOKEINTERFACE
              ? H_INVOKEVIRTUAL
              : handle.getTag();
      return tag + ":" + handle.getOwner() + "." + handle.getName() + handle.getDesc();
    } else if (value instanceof ConstantDynamic dynamic) {
      return dynamic.getName()
          + dynamic.getDescriptor()
          + constant(dynamic.getBootstrapMethod())
          + IntStream.range(0, dynamic.getBootstrapMethodArgumentCount())
              .mapToObj(i -> constant(dynamic.getBootstrapMethodArgument(i)))
              .toList();
    } else if (value instanceof Double number) {
      // The decimal form of some numbers differs between JDKs.
      return "D" + Double.doubleToRawLongBits(number);
    } else if (value instanceof Float number) {
      return "F" + Float.floatToRawIntBits(number);
    }
    return value instanceof Long ? "J" + value : String.valueOf(value);
  }

  /**
   * Escapes all but letters and digits, so that a string never looks like a name or an instruction.
   */
  private static String quoted(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char each = text.charAt(i);
      if (each < 128 && Character.isLetterOrDigit(each)) {
        quoted.append(each);
      } else {
        quoted.append('%').append((int) each).append(';');
      }
    }
    return quoted.append('"').toString();
  }
}

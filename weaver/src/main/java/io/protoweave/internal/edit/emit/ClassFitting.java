package io.protoweave.internal.edit.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.V1_7;

import io.protoweave.internal.edit.diff.CodeText;
import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.transform.emit.ArrivalChecks;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.emit.ClassOutput;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Puts prepared code into the class file that the JVM is defining or retransforming. Its members
 * stay as they are.
 */
public final class ClassFitting {
  private final ClassReader reader;
  private final Members members;
  private ClassNode node;

  public ClassFitting(byte[] bytes, Members members) {
    reader = new ClassReader(bytes);
    node = ClassParser.tree(reader);
    this.members = members;
  }

  /**
   * Returns the keys of the methods whose code is not as these hashes say, because another tool has
   * changed it.
   */
  public Set<String> differingFrom(Map<String, String> hashes) {
    return node.methods.stream()
        .filter(
            method ->
                hashes.containsKey(Nodes.key(method))
                    && !CodeText.hashOf(method).equals(hashes.get(Nodes.key(method))))
        .map(Nodes::key)
        .collect(Collectors.toSet());
  }

  /**
   * Replaces the value of each constant that the overlay has, and the code of each method that is
   * not {@code spared}.
   */
  public void overlay(byte[] overlay, Set<String> spared) {
    ClassNode source = adopt(overlay);
    for (MethodNode replacement : source.methods) {
      MethodNode method = Nodes.method(node, Nodes.key(replacement));
      if (method != null && Bytecode.hasBody(method) && !spared.contains(Nodes.key(method))) {
        method.instructions = replacement.instructions;
        method.tryCatchBlocks = replacement.tryCatchBlocks;
        method.localVariables = replacement.localVariables;
        method.visibleLocalVariableAnnotations = null;
        method.invisibleLocalVariableAnnotations = null;
        method.maxLocals = replacement.maxLocals;
      }
    }
    for (FieldNode constant : source.fields) {
      FieldNode field = Nodes.counterpart(node, constant);
      if (field != null) {
        field.value = constant.value;
      }
    }
    node.sourceDebug = source.sourceDebug;
  }

  /**
   * Adds what must outlast a patch, since its objects and its calls in progress do: added
   * constructors, and the entries of added nested classes.
   */
  public void keep(Collection<byte[]> remnants) {
    for (byte[] remnant : remnants) {
      ClassNode source = adopt(remnant);
      for (MethodNode added : source.methods) {
        MethodInfo host = requireNonNull(VersionView.hostConstructor(ClassParser.describe(node)));
        ConstructorCode.host(node, requireNonNull(Nodes.method(node, host.key())), added);
      }
      for (InnerClassNode inner : source.innerClasses) {
        if (node.innerClasses.stream().noneMatch(known -> known.name.equals(inner.name))) {
          node.innerClasses.add(inner);
        }
      }
    }
  }

  /**
   * Reads prepared code, and gives the class a version that can hold it. Code from before Java 7
   * may lack frames.
   */
  private ClassNode adopt(byte[] prepared) {
    ClassNode source = Nodes.read(prepared);
    ClassNode older = Frames.majorVersion(source) < Frames.majorVersion(node) ? source : node;
    boolean lacksFrames =
        Frames.majorVersion(older) < V1_7
            && Frames.majorVersion(source) != Frames.majorVersion(node);
    if (Frames.majorVersion(source) > Frames.majorVersion(node) || source.version >>> 16 != 0) {
      node.version = source.version;
    }
    if (lacksFrames) {
      older.methods.replaceAll(
          method -> Bytecode.hasBody(method) ? Frames.compute(members, node, method) : method);
    }
    return source;
  }

  /**
   * Relinks the class's uses of edited classes, and returns the companion that this needs, if any.
   */
  public Companion.@Nullable Written relink(VersionView view) {
    Companion companion = new Companion(node);
    Relinker relinker = new Relinker(view, node.name, companion, false);
    node.methods.forEach(relinker::inPlace);
    Companion.Written written = companion.write();
    if (written != null) {
      node = companion.rename(node, written.name());
    }
    return written;
  }

  /**
   * Writes the class.
   *
   * @param isGated tells the methods that must wait at their start until a switch is complete
   */
  public byte[] write(Predicate<MethodNode> isGated) {
    for (MethodNode method : node.methods) {
      if (Bytecode.hasBody(method) && isGated.test(method)) {
        gate(method);
      }
    }
    try {
      return ClassOutput.write(node, reader);
    } catch (MethodTooLargeException e) {
      throw ClassOutput.tooLarge(node.name, e.getMethodName());
    }
  }

  private void gate(MethodNode method) {
    AbstractInsnNode gate =
        EditOperation.GATE.site(node.name).instruction(Type.BOOLEAN_TYPE, List.of());
    method.instructions.insert(
        method.name.equals(Nodes.INITIALISER)
            ? Bytecode.of(gate, new InsnNode(POP))
            : ArrivalChecks.callAgainIf(gate, node, method));
  }
}

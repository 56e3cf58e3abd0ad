package io.protoweave.internal.edit.diff;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Finds the initialisers of instance fields that can run alone, on an object whose constructor has
 * long finished. A class file does not mark them: they are assignments that each constructor makes
 * alike, and that use none of its variables.
 */
public final class FieldInitialisers {
  private final ClassNode owner;
  private final Predicate<FieldNode> isAdded;

  /** The fields that {@link #of} is working on, which stops it at fields that read each other. */
  private final Set<FieldNode> underWay = new HashSet<>();

  /** The statements of each constructor that calls {@code super(..)}. */
  private final List<List<Statement>> constructors = new ArrayList<>();

  /** {@code isAdded} tells the fields that an older object was made without. */
  public FieldInitialisers(ClassNode owner, Predicate<FieldNode> isAdded) {
    this.owner = owner;
    this.isAdded = isAdded;
    for (MethodNode method : owner.methods) {
      MethodInsnNode first = Nodes.initialisingCall(method);
      if (first != null && !first.owner.equals(owner.name)) {
        constructors.add(Statement.split(owner.name, method));
      }
    }
  }

  /**
   * Returns the statement {@code this.field = ...}, or null if there is none that can run alone. It
   * may read the object's final fields, and capture the object in a lambda or an inner class.
   * Anything else about the object may have changed since it was made.
   */
  public @Nullable Statement of(FieldNode field) {
    if (!underWay.add(field)) {
      return null;
    }
    try {
      return find(field);
    } finally {
      underWay.remove(field);
    }
  }

  private @Nullable Statement find(FieldNode field) {
    Statement found = null;
    for (List<Statement> constructor : constructors) {
      Statement first =
          constructor.stream()
              .filter(
                  statement ->
                      statement.code().stream().anyMatch(instruction -> writes(instruction, field)))
              .findFirst()
              .orElse(null);
      if (first == null
          || !isAssignment(first, field)
          || !runsAlone(first)
          || (found != null && !textOf(found).equals(textOf(first)))) {
        return null;
      }
      found = first;
    }
    return found;
  }

  /** Whether some constructor assigns a field. If none does, its default value is the right one. */
  public boolean isAssigned(FieldNode field) {
    return owner.methods.stream()
        .filter(method -> method.name.equals(Nodes.CONSTRUCTOR))
        .flatMap(method -> Nodes.code(method).stream())
        .anyMatch(instruction -> writes(instruction, field));
  }

  /**
   * Whether a field is somewhere given a value that was made from {@code this}, and so may refer to
   * its own object.
   */
  public boolean mayReferToItsObject(FieldNode field) {
    return field.desc.length() > 1
        && owner.methods.stream()
            .filter(
                method ->
                    !Nodes.is(method.access, ACC_STATIC)
                        && Nodes.code(method).stream()
                            .anyMatch(instruction -> writes(instruction, field)))
            .flatMap(method -> Statement.steps(owner.name, method).stream())
            .filter(step -> isAssignment(step, field))
            .anyMatch(
                step ->
                    step.code().stream()
                        .skip(1)
                        .anyMatch(
                            instruction -> isThis(instruction) && isCaptured(step, instruction)));
  }

  /**
   * Whether a statement only stores a constant or an empty container, so that running it has no
   * other effect.
   */
  public static boolean isHarmless(Statement statement) {
    return !statement.branches()
        && statement.code().stream()
            .allMatch(
                instruction ->
                    !(instruction instanceof InvokeDynamicInsnNode)
                        && (!(instruction instanceof MethodInsnNode call)
                            || call.owner.matches(
                                "java/lang/(Object|String\\w*|Integer|Long|Boolean|Double)|java/util/(concurrent/)?(\\w*(List|Map|Set|Queue|Deque)|Collections|Optional|(atomic|locks)/\\w+)"))
                        && instruction.getOpcode() != GETFIELD
                        && instruction.getOpcode() != PUTSTATIC);
  }

  private boolean isAssignment(Statement statement, FieldNode field) {
    return isThis(statement.first()) && writes(statement.last(), field);
  }

  private boolean writes(AbstractInsnNode instruction, FieldNode field) {
    return instruction instanceof FieldInsnNode write
        && write.getOpcode() == PUTFIELD
        && write.owner.equals(owner.name)
        && write.name.equals(field.name)
        && write.desc.equals(field.desc);
  }

  private boolean runsAlone(Statement statement) {
    for (AbstractInsnNode instruction : statement.code().subList(1, statement.code().size() - 1)) {
      boolean isAllowed =
          isThis(instruction)
              ? readsFinalField(instruction.getNext()) || isCaptured(statement, instruction)
              : !(instruction instanceof VarInsnNode
                  || instruction instanceof IincInsnNode
                  || instruction.getOpcode() == PUTFIELD);
      if (!isAllowed) {
        return false;
      }
    }
    return true;
  }

  private boolean readsFinalField(@Nullable AbstractInsnNode instruction) {
    FieldNode field =
        instruction instanceof FieldInsnNode read
                && read.getOpcode() == GETFIELD
                && read.owner.equals(owner.name)
            ? Nodes.field(owner, read.name)
            : null;
    return field != null
        && Nodes.is(field.access, ACC_FINAL)
        && (!isAssigned(field) || !isAdded.test(field) || of(field) != null);
  }

  /**
   * Whether {@code this} goes straight into a lambda, or is the first argument of a constructor.
   */
  private static boolean isCaptured(Statement statement, AbstractInsnNode load) {
    int at = statement.code().indexOf(load);
    AbstractInsnNode next = statement.code().get(at + 1);
    return (next instanceof InvokeDynamicInsnNode site
            && site.bsm.getOwner().endsWith("/LambdaMetafactory"))
        || (at >= 2
            && statement.code().get(at - 2).getOpcode() == NEW
            && next.getOpcode() != GETFIELD
            && next.getOpcode() != INVOKEVIRTUAL);
  }

  private static boolean isThis(AbstractInsnNode instruction) {
    return instruction instanceof VarInsnNode load && load.getOpcode() == ALOAD && load.var == 0;
  }

  public static String textOf(Statement statement) {
    return NumberedParts.withoutNumbers(
        CodeText.PLAIN.of(statement.code(), List.of(), IntUnaryOperator.identity()));
  }
}

package io.protoweave.internal.edit.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.GETSTATIC;
import static org.objectweb.asm.Opcodes.IASTORE;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.SASTORE;

import io.protoweave.internal.edit.diff.Members;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.Statement;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Tells from a class file whether a new value for a static field could lose state. Each answer is a
 * reason, or null for no.
 */
public final class DeclaredState {
  public static final String CONTAINER = "holds a mutable container";
  public static final String RESOURCE = "holds a resource or a lock";

  private static final Pattern IMMUTABLE_FACTORY =
      Pattern.compile(
          "java/util/(List|Set|Map)\\.(of|copyOf).*|java/util/Collections\\.(unmodifiable|empty|singleton).*|.*/Immutable\\w+(\\$Builder)?\\.\\w+");
  private static final Pattern CONTAINERS =
      Pattern.compile(
          "java/util/(Collection|Map|BitSet|concurrent/atomic/\\w+)|java/lang/(StringBuilder|StringBuffer|ThreadLocal)");
  private static final Pattern RESOURCES =
      Pattern.compile(
          "java/lang/(AutoCloseable|Thread)|java/util/(Timer|concurrent/(Executor|Semaphore|locks/\\w+))");

  private DeclaredState() {}

  /** Returns the reasons that hold whatever the field's value is. */
  public static @Nullable String ofUse(ClassNode owner, FieldNode field) {
    if (Nodes.is(field.access, ACC_ENUM)) {
      return "is a constant of an enum, which cannot be made again";
    }
    if (!Nodes.is(field.access, ACC_FINAL)) {
      return "is not final";
    }
    return field.desc.startsWith("[") && writesTo(owner, owner.name, field)
        ? "holds an array that the class writes to"
        : null;
  }

  /**
   * Whether a class writes to the array in a static field, other than to fill it in the field's
   * initialiser.
   */
  public static boolean writesTo(ClassNode user, String owner, FieldNode field) {
    for (MethodNode method : user.methods) {
      List<AbstractInsnNode> code = Nodes.code(method);
      if ((method.name.equals(Nodes.INITIALISER) && user.name.equals(owner))
          || code.stream().noneMatch(instruction -> reads(instruction, owner, field))) {
        continue;
      }
      for (Statement step : Statement.steps(user.name, method)) {
        boolean stores =
            step.code().stream()
                .anyMatch(
                    instruction ->
                        (instruction.getOpcode() >= IASTORE && instruction.getOpcode() <= SASTORE)
                            || (instruction instanceof MethodInsnNode call
                                && call.name.matches("arraycopy|fill|sort|setAll")));
        if (stores
            && step.code().stream().anyMatch(instruction -> reads(instruction, owner, field))) {
          return true;
        }
      }
    }
    return false;
  }

  private static boolean reads(AbstractInsnNode instruction, String owner, FieldNode field) {
    return instruction instanceof FieldInsnNode use
        && use.getOpcode() == GETSTATIC
        && use.owner.equals(owner)
        && use.name.equals(field.name);
  }

  /**
   * Adds to {@link #ofUse} a guess at the value, from the field's type and the last instruction
   * that makes it. It serves where there is no JVM to ask.
   */
  private static @Nullable String ofDeclaration(ClassNode owner, FieldNode field, Members members) {
    String reason = ofUse(owner, field);
    if (reason != null || !field.desc.startsWith("L")) {
      return reason;
    }
    MethodNode initialiser = Nodes.initialiser(owner);
    List<AbstractInsnNode> code = initialiser == null ? List.of() : Nodes.code(initialiser);
    for (int at = 1; at < code.size(); at++) {
      if (code.get(at) instanceof FieldInsnNode store
          && store.getOpcode() == PUTSTATIC
          && store.name.equals(field.name)
          && code.get(at - 1) instanceof MethodInsnNode maker
          && IMMUTABLE_FACTORY.matcher(maker.owner + "." + maker.name).matches()) {
        return null;
      }
    }
    return ofTypes(
        members.ancestry(Type.getType(field.desc).getInternalName()).stream()
            .map(ClassInfo::name)
            .toList());
  }

  /** Judges a value by the internal names of its class and all supertypes. */
  public static @Nullable String ofTypes(List<String> names) {
    if (names.stream().anyMatch(RESOURCES.asMatchPredicate())) {
      return RESOURCE;
    }
    return names.stream().anyMatch(CONTAINERS.asMatchPredicate()) ? CONTAINER : null;
  }

  /** Refuses a patch that leaves a choice open which a running JVM would probably ask for. */
  public static void checkChoices(EditPlan plan, ClassPool pool) {
    Problems problems = new Problems();
    EditBundle.Choices choices = plan.packed().choices();
    for (ClassEdit edit : plan.edits().values()) {
      for (String name : edit.statics().changed()) {
        ClassNode base = Nodes.read(edit.base());
        String reason =
            ofDeclaration(base, requireNonNull(Nodes.field(base, name)), new Members(pool::find));
        if (reason != null
            && !edit.statics().indirect().contains(name)
            && !choices.resets(edit.name(), name)
            && !choices.keeps(edit.name(), name)) {
          ask(edit.name(), name, reason, problems);
        }
      }
    }
    problems.throwIfAny();
  }

  /** Adds the problem that asks the user to choose. */
  public static void ask(String owner, String field, String reason, Problems problems) {
    String spelled = Types.simpleName(owner) + "." + field;
    problems.add(
        "The initialiser of "
            + spelled
            + " has changed, but the field "
            + reason
            + ", so a new value could lose state.",
        Types.spell(owner),
        (reason.contains("enum")
                ? "Restart with the new version, or give"
                : "Give --reset " + spelled + " to run the new initialiser, or")
            + " --keep "
            + spelled
            + " to leave the value as it is.");
  }
}

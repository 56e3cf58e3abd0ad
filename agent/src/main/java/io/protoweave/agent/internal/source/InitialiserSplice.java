package io.protoweave.agent.internal.source;

import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Carries edited field initialisers over to a loaded constructor or static initialiser, statement
 * by statement, and leaves its other code as it is.
 */
final class InitialiserSplice {
  private final MethodNode target;
  private final Version loaded;
  private final Version original;
  private final Version edited;

  /** One version of the method, split into statements. A class without the method has none. */
  record Version(CompiledFamily family, ClassNode owner, List<Statement> statements) {
    static Version of(CompiledFamily family, ClassNode owner, @Nullable MethodNode method) {
      return new Version(
          family, owner, method == null ? List.of() : Statement.split(owner.name, method));
    }

    /**
     * Returns the name of the field that a statement assigns in the end, or else the empty string.
     */
    String fieldOf(Statement statement) {
      return written(statement.last(), statement);
    }

    private String written(AbstractInsnNode instruction, Statement statement) {
      int opcode = statement.method().name.equals(Nodes.INITIALISER) ? PUTSTATIC : PUTFIELD;
      return instruction instanceof FieldInsnNode write
              && write.getOpcode() == opcode
              && write.owner.equals(owner.name)
          ? write.name
          : "";
    }

    List<Statement> writersOf(String field) {
      return statements.stream()
          .filter(
              each ->
                  each.code().stream()
                      .anyMatch(instruction -> written(instruction, each).equals(field)))
          .toList();
    }

    String contentOf(Statement statement) {
      return family.contentOf(alone(statement));
    }

    List<CompiledFamily.Part> partsOf(Statement statement) {
      return family.partsOf(alone(statement));
    }

    List<String> contentsOf(String field) {
      return writersOf(field).stream().map(this::contentOf).toList();
    }

    @Nullable Object constant(String name) {
      FieldNode field = Nodes.field(owner, name);
      return field == null || !Nodes.is(field.access, ACC_STATIC) ? null : field.value;
    }
  }

  /** {@code target} is the method of {@code loaded}, which is changed in place. */
  InitialiserSplice(MethodNode target, Version loaded, Version original, Version edited) {
    this.target = target;
    this.loaded = loaded;
    this.original = original;
    this.edited = edited;
  }

  private static MethodNode alone(Statement statement) {
    MethodNode method = new MethodNode(ACC_STATIC, "statement", "()V", null, null);
    statement.copyTo(method);
    return method;
  }

  /**
   * Returns the code that has been put in, or null, with nothing changed, if the edit is more than
   * a splice can do.
   */
  @Nullable List<MethodNode> run() {
    Set<String> fields = changedFields();
    if (!rest(original, fields).equals(rest(edited, fields))) {
      return null;
    }
    Map<Statement, AbstractInsnNode> places = new LinkedHashMap<>();
    List<Statement> outdated = new ArrayList<>();
    for (String field : fields) {
      if (!isSimple(original, field) || !isSimple(edited, field)) {
        return null;
      }
      if (isLoaded(field)) {
        Statement old = loadedStatement(field);
        if (old == null) {
          return null;
        }
        outdated.add(old);
      }
    }
    for (Statement statement : edited.statements) {
      if (fields.contains(edited.fieldOf(statement))) {
        int place = placeFor(statement, fields);
        if (place < 0
            || startsLoop(place)
            || !fitsLocals(statement, place)
            || hasHandler(statement)) {
          return null;
        }
        places.put(
            statement,
            place < loaded.statements.size()
                ? loaded.statements.get(place).first()
                : lastInstruction());
      }
    }
    places.forEach(this::insertBefore);
    outdated.forEach(this::remove);
    return places.keySet().stream().map(InitialiserSplice::alone).toList();
  }

  private Set<String> changedFields() {
    Set<String> fields = new TreeSet<>();
    Stream.concat(original.owner.fields.stream(), edited.owner.fields.stream())
        .map(field -> field.name)
        .filter(name -> !name.equals(ClassMerge.ASSERTIONS))
        .filter(
            name ->
                !original.contentsOf(name).equals(edited.contentsOf(name))
                    || (target.name.equals(Nodes.INITIALISER)
                        && !Objects.equals(original.constant(name), edited.constant(name))))
        .forEach(fields::add);
    if (target.name.equals(Nodes.INITIALISER)
        && !Nodes.enumConstants(original.owner).equals(Nodes.enumConstants(edited.owner))) {
      // The loaded class may list its constants here, where a newer javac calls a method.
      fields.add("$VALUES");
    }
    if (!edited.writersOf(ClassMerge.ASSERTIONS).isEmpty()
        && loaded.writersOf(ClassMerge.ASSERTIONS).isEmpty()) {
      fields.add(ClassMerge.ASSERTIONS);
    }
    return fields;
  }

  private static List<String> rest(Version version, Set<String> fields) {
    return version.statements.stream()
        .filter(
            each ->
                !fields.contains(version.fieldOf(each))
                    && !version.fieldOf(each).equals(ClassMerge.ASSERTIONS))
        .map(each -> version.fieldOf(each) + version.contentOf(each))
        .toList();
  }

  private static boolean isSimple(Version version, String field) {
    List<Statement> writers = version.writersOf(field);
    return writers.isEmpty()
        || (writers.size() == 1 && version.fieldOf(writers.get(0)).equals(field));
  }

  /**
   * Whether the loaded method has a statement for the initialiser. It may have one where the text
   * shows a constant.
   */
  private boolean isLoaded(String field) {
    if (field.equals(ClassMerge.ASSERTIONS)) {
      return false;
    }
    return !original.writersOf(field).isEmpty()
        || (target.name.equals(Nodes.INITIALISER)
            && original.constant(field) != null
            && !loaded.writersOf(field).isEmpty());
  }

  /** A field's initialiser is the first statement that assigns it. */
  private @Nullable Statement loadedStatement(String field) {
    List<Statement> writers = loaded.writersOf(field);
    return !writers.isEmpty()
            && loaded.fieldOf(writers.get(0)).equals(field)
            && !storesLocals(writers.get(0))
        ? writers.get(0)
        : null;
  }

  private static boolean hasHandler(Statement statement) {
    return statement.method().tryCatchBlocks.stream()
        .anyMatch(block -> statement.code().contains(Nodes.real(block.start)));
  }

  private static boolean storesLocals(Statement statement) {
    return statement.code().stream()
        .anyMatch(each -> each.getOpcode() >= ISTORE && each.getOpcode() <= ASTORE);
  }

  /**
   * Returns the index of the loaded statement before which a new one goes. That is after all that
   * the text has before it, or -1 if the loaded code has another order.
   */
  private int placeFor(Statement statement, Set<String> fields) {
    if (edited.fieldOf(statement).equals(ClassMerge.ASSERTIONS)) {
      return 0;
    }
    int place = earliestPlace(statement, fields);
    String field = edited.fieldOf(statement);
    int own = isLoaded(field) ? loaded.statements.indexOf(loadedStatement(field)) : place;
    boolean endsOnce =
        Nodes.code(target).stream().filter(each -> each.getOpcode() == RETURN).count() == 1
            && lastInstruction().getOpcode() == RETURN;
    return own < place || (own == loaded.statements.size() && !endsOnce) ? -1 : own;
  }

  private int earliestPlace(Statement statement, Set<String> fields) {
    MethodInsnNode superCall = Nodes.initialisingCall(target);
    int place = 0;
    for (int at = 0; at < loaded.statements.size(); at++) {
      place =
          superCall != null && loaded.statements.get(at).code().contains(superCall)
              ? at + 1
              : place;
    }
    for (Statement earlier : edited.statements.subList(0, edited.statements.indexOf(statement))) {
      String field = edited.fieldOf(earlier);
      if (field.isEmpty() && !earlier.code().contains(Nodes.initialisingCall(earlier.method()))) {
        // The text has it after a block, which the decompiler writes last.
        place = loaded.statements.size();
      } else if (!field.isEmpty()
          && (isLoaded(field) || !fields.contains(field))
          && !loaded.writersOf(field).isEmpty()) {
        place = Math.max(place, loaded.statements.indexOf(loaded.writersOf(field).get(0)) + 1);
      }
    }
    return place;
  }

  /**
   * Whether a statement can go to a place. Its frames and variables were made for a method with no
   * variables but its parameters, so none may be in use there.
   */
  private boolean fitsLocals(Statement statement, int place) {
    int parameters =
        (Type.getArgumentsAndReturnSizes(target.desc) >> 2)
            - (Nodes.is(target.access, ACC_STATIC) ? 1 : 0);
    Set<Integer> own = new HashSet<>();
    for (AbstractInsnNode instruction : statement.code()) {
      if (instruction instanceof VarInsnNode use && use.getOpcode() >= ISTORE) {
        own.add(use.var);
      } else if (instruction instanceof VarInsnNode use
          && use.var >= parameters
          && !own.contains(use.var)) {
        return false;
      }
    }
    boolean isStraight =
        own.isEmpty() && statement.code().stream().allMatch(each -> Nodes.targets(each).isEmpty());
    return isStraight
        || loaded.statements.subList(0, place).stream().noneMatch(InitialiserSplice::storesLocals);
  }

  private AbstractInsnNode lastInstruction() {
    List<AbstractInsnNode> code = Nodes.code(target);
    return code.get(code.size() - 1);
  }

  /**
   * Whether a loaded statement is a loop that jumps back to its start, and so would repeat code
   * that is put there.
   */
  private boolean startsLoop(int place) {
    if (place == loaded.statements.size()) {
      return false;
    }
    Statement next = loaded.statements.get(place);
    List<LabelNode> labels = labelsBefore(next.first());
    return next.code().stream()
        .anyMatch(node -> !Collections.disjoint(labels, Nodes.targets(node)));
  }

  private static List<LabelNode> labelsBefore(AbstractInsnNode instruction) {
    List<LabelNode> labels = new ArrayList<>();
    for (AbstractInsnNode at = instruction.getPrevious();
        at != null && at.getOpcode() < 0;
        at = at.getPrevious()) {
      if (at instanceof LabelNode label) {
        labels.add(label);
      }
    }
    return labels;
  }

  /**
   * Inserts a statement after the labels of {@code next}, so that each jump to {@code next} reaches
   * it. It takes over that line.
   */
  private void insertBefore(Statement statement, AbstractInsnNode next) {
    List<AbstractInsnNode> nodes = new ArrayList<>(labelsBefore(statement.first()));
    nodes.addAll(nodesOf(statement));
    Map<LabelNode, LabelNode> labels = new HashMap<>();
    nodes.stream()
        .filter(LabelNode.class::isInstance)
        .forEach(label -> labels.put((LabelNode) label, new LabelNode()));
    List<LabelNode> passed = labelsBefore(next);
    nodes.stream()
        .filter(node -> !(node instanceof LineNumberNode))
        .forEach(node -> target.instructions.insertBefore(next, node.clone(labels)));
    // A try block that starts at the instruction, and a frame that names it as an object's
    // creation, must follow it.
    LabelNode own = new LabelNode();
    target.instructions.insertBefore(next, own);
    target.tryCatchBlocks.stream()
        .filter(block -> passed.contains(block.start))
        .forEach(block -> block.start = own);
    for (AbstractInsnNode node : target.instructions) {
      if (node instanceof FrameNode frame) {
        frame.stack.replaceAll(
            type -> type instanceof LabelNode label && passed.contains(label) ? own : type);
      }
    }
  }

  private static List<AbstractInsnNode> nodesOf(Statement statement) {
    List<AbstractInsnNode> nodes = new ArrayList<>(List.of(statement.first()));
    for (AbstractInsnNode at = statement.first(); !at.equals(statement.last()); at = at.getNext()) {
      nodes.add(at.getNext());
    }
    return nodes;
  }

  private void remove(Statement statement) {
    List<AbstractInsnNode> nodes = nodesOf(statement);
    // Two frames may not describe one instruction.
    boolean followsFrame = false;
    for (AbstractInsnNode at = statement.first().getPrevious();
        at != null && at.getOpcode() < 0;
        at = at.getPrevious()) {
      followsFrame |= at instanceof FrameNode;
    }
    if (followsFrame) {
      target.instructions.insertBefore(statement.first(), new InsnNode(NOP));
    }
    nodes.stream()
        .filter(node -> !(node instanceof LabelNode))
        .forEach(target.instructions::remove);
  }
}

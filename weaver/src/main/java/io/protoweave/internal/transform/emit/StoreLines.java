package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.RETURN;

import io.protoweave.internal.transform.read.code.OperandFlow;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Tells a field's initialiser from an assignment in a constructor's body. javac compiles both to
 * the same instructions, so only the line numbers differ: an initialiser's line is outside the
 * lines of the constructor that it is copied into.
 */
final class StoreLines {
  /** Where an assignment is written in the source. */
  enum Place {
    /**
     * In the field's declaration. This is also assumed if the class has at most one distinct line
     * number.
     */
    INITIALISER,
    CONSTRUCTOR,
    /**
     * Undecidable: either in a constructor, or in a field declaration that is on the class's first
     * line or before an initialiser block.
     */
    EITHER
  }

  private StoreLines() {}

  static Place of(ClassNode owner, MethodNode constructor, AbstractInsnNode store) {
    List<Integer> lines = linesOf(constructor);
    if (lines.isEmpty()) {
      return Place.INITIALISER;
    }
    int first = lines.get(0);
    int last = lines.get(lines.size() - 1);
    int line = OperandFlow.line(store);
    NavigableSet<Integer> elsewhere = linesOfOtherMethods(owner, constructor);
    if (line < first || line > last) {
      return Place.INITIALISER;
    }
    TreeSet<Integer> all = new TreeSet<>(elsewhere);
    all.addAll(lines);
    if (all.size() == 1) {
      return Place.INITIALISER;
    }
    if (all.first() < first || !mayBeImplicit(owner, constructor)) {
      return Place.CONSTRUCTOR;
    }
    if (first == last) {
      // This is a constructor on one line, or the implicit one of a class with fields on its first
      // line.
      return Place.EITHER;
    }
    // An implicit constructor spans the class's header and all its initialisers.
    if (!endsWithBrace(constructor, lines)
        || !elsewhere.subSet(first, false, last, false).isEmpty()) {
      return Place.INITIALISER;
    }
    // A line without code after the assignment may be the opening brace of an initialiser block.
    boolean hasGap = new TreeSet<>(lines).subSet(line, last).size() < last - line;
    return hasGap ? Place.EITHER : Place.CONSTRUCTOR;
  }

  /**
   * Whether javac may have generated the constructor. It must be the only one. It can have
   * parameters only in a nested class, where javac passes the outer object, an enum constant's name
   * or captured variables.
   */
  private static boolean mayBeImplicit(ClassNode owner, MethodNode constructor) {
    for (MethodNode other : owner.methods) {
      if (other.name.equals("<init>") && other != constructor && !isSynthetic(other)) {
        return false;
      }
    }
    return Type.getArgumentCount(constructor.desc) == 0 || owner.name.contains("$");
  }

  private static boolean isSynthetic(MethodNode method) {
    return (method.access & ACC_SYNTHETIC) != 0;
  }

  /** Whether the last return has a line to itself, below that of the code before it. */
  private static boolean endsWithBrace(MethodNode constructor, List<Integer> lines) {
    AbstractInsnNode at = constructor.instructions.getLast();
    while (at != null && !(at instanceof LineNumberNode)) {
      if (at.getOpcode() >= 0 && at.getOpcode() != RETURN) {
        AbstractInsnNode before = InitialiserExtractor.pastProbe(at);
        if (before == at) {
          return false;
        }
        at = before;
      } else {
        at = at.getPrevious();
      }
    }
    return lines.get(lines.size() - 1) > lines.get(lines.size() - 2);
  }

  /** Leaves out synthetic methods, because a lambda's lines are inside the code that creates it. */
  private static NavigableSet<Integer> linesOfOtherMethods(
      ClassNode owner, MethodNode constructor) {
    TreeSet<Integer> lines = new TreeSet<>();
    for (MethodNode method : owner.methods) {
      if (method != constructor && !isSynthetic(method)) {
        lines.addAll(linesOf(method));
      }
    }
    return lines;
  }

  private static List<Integer> linesOf(MethodNode method) {
    List<Integer> lines = new ArrayList<>();
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof LineNumberNode number) {
        lines.add(number.line);
      }
    }
    return lines;
  }
}

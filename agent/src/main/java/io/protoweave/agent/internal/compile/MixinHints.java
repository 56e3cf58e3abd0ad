package io.protoweave.agent.internal.compile;

import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.MemberReferenceTree;
import com.sun.source.tree.MemberSelectTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.NewClassTree;
import com.sun.source.tree.Tree;
import com.sun.source.util.TreePath;
import com.sun.source.util.Trees;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.lang.model.element.Element;
import javax.lang.model.element.ExecutableElement;
import javax.lang.model.element.Modifier;

/**
 * Hints for code that was pasted from the target into a mixin, where {@code this}, {@code super}
 * and bare member names mean the mixin's own.
 */
final class MixinHints {
  private final MixinTarget mixin;
  private final TreePath error;
  private final String target;

  MixinHints(MixinTarget mixin, TreePath error) {
    this.mixin = mixin;
    this.error = error;
    this.target = mixin.target().getSimpleName().toString();
  }

  /**
   * Returns the hint for an error with one of javac's codes, such as {@code
   * compiler.err.cant.resolve}.
   */
  Optional<String> forCode(String code) {
    boolean mismatch =
        code.matches(
            ".*\\.(prob\\.found\\.req|cant\\.apply\\..*|incomparable\\.types|operator\\..*)");
    if ((mismatch && usesThis())
        || (code.endsWith(".not.encl.class")
            && error.getLeaf().toString().endsWith(target + ".this"))) {
      return Optional.of(
          "In a mixin, this is the mixin. For the " + target + " that was called, write self.");
    }
    if (!code.matches(
        ".*\\.(cant\\.resolve.*|cant\\.apply\\..*|report\\.access|not\\.def\\..*|invalid\\.mref)")) {
      return Optional.empty();
    }
    Tree tree = error.getLeaf();
    if (tree instanceof MemberSelectTree select) {
      return forMember(select.getExpression().toString(), select.getIdentifier().toString());
    }
    if (tree instanceof MemberReferenceTree reference) {
      return forMember(
          reference.getQualifierExpression().toString(), reference.getName().toString());
    }
    return tree instanceof IdentifierTree name
        ? forMember("this", name.toString())
        : Optional.empty();
  }

  private boolean usesThis() {
    List<Tree> operands = new ArrayList<>(List.of(error.getLeaf()));
    call().ifPresent(call -> operands.addAll(call.getArguments()));
    if (error.getLeaf() instanceof NewClassTree creation) {
      operands.addAll(creation.getArguments());
    } else if (error.getLeaf() instanceof MethodInvocationTree invocation) {
      operands.addAll(invocation.getArguments());
    } else if (error.getLeaf() instanceof BinaryTree binary) {
      operands.addAll(List.of(binary.getLeftOperand(), binary.getRightOperand()));
    }
    return operands.stream().anyMatch(operand -> operand.toString().equals("this"))
        && enclosing(ClassTree.class)
            .map(Trees.instance(mixin.javac())::getElement)
            .equals(Optional.of(mixin.mixin()));
  }

  private Optional<String> forMember(String receiver, String name) {
    List<Element> members =
        mixin.members(name, call().isPresent() || error.getLeaf() instanceof MemberReferenceTree);
    Element member = members.stream().filter(this::takesTheArguments).findFirst().orElse(null);
    if (member == null) {
      return Optional.empty();
    }
    boolean isStatic = member.getModifiers().contains(Modifier.STATIC);
    boolean accessible = mixin.isTyped() && mixin.canAccess(member);
    String use = member instanceof ExecutableElement ? name + "(..)" : name;
    if (receiver.equals("super") && member instanceof ExecutableElement) {
      return Optional.of(forSuper(member, use, accessible));
    }
    if (accessible) {
      return receiver.equals("this") || receiver.equals("super")
          ? Optional.of(
              use
                  + " is a member of "
                  + target
                  + ", not of the mixin. Write "
                  + (isStatic ? target : "self")
                  + "."
                  + use
                  + ".")
          : Optional.empty();
    }
    if (receiver.equals("_super") && isInOverrideOf(member)) {
      return Optional.of(
          "javac does not let the mixin name "
              + use
              + " on _super. To call the method beneath, write _super(..) with the same arguments.");
    }
    return List.of("this", "self", "_super", "super").contains(receiver)
            || (isStatic && receiver.endsWith(target))
        ? Optional.of(forHidden(member, use))
        : Optional.empty();
  }

  private String forHidden(Element member, String use) {
    String shadow = mixin.shadowOf(member);
    return "The mixin cannot access "
        + use
        + " of "
        + target
        + " directly. Add this to the mixin, "
        + (shadow.startsWith("@Shadow abstract") ? "make the mixin abstract, " : "")
        + "and write plain "
        + use
        + ":\n  "
        + shadow;
  }

  /**
   * Advises on a pasted {@code super.m()}. {@code _super} means the same only if the target
   * inherits the method; otherwise it would run the target's own body.
   */
  private String forSuper(Element method, String use, boolean accessible) {
    if (mixin.target().equals(method.getEnclosingElement())) {
      return "In a mixin, super is Mixin, not the superclass of "
          + target
          + ". _super is no substitute in a pasted body: it would run "
          + target
          + "'s own "
          + use
          + " again. Keep only your change and let _super run the old body once, or copy in what the superclass's method does.";
    }
    String inherits = target + " inherits " + use + " and has no body of its own for it";
    if (accessible) {
      return inherits + ", so write _super." + use + " in place of super." + use + ".";
    }
    return isInOverrideOf(method)
        ? inherits + ", so write _super(..) in place of super." + use + "."
        : forHidden(method, use);
  }

  private boolean isInOverrideOf(Element member) {
    return member instanceof ExecutableElement method
        && enclosing(MethodTree.class)
            .map(path -> (MethodTree) path.getLeaf())
            .filter(own -> own.getName().contentEquals(method.getSimpleName()))
            .isPresent();
  }

  private boolean takesTheArguments(Element member) {
    List<? extends ExpressionTree> arguments =
        call().map(MethodInvocationTree::getArguments).orElse(null);
    if (arguments == null || !(member instanceof ExecutableElement method) || method.isVarArgs()) {
      return true;
    }
    if (method.getParameters().size() != arguments.size()) {
      return false;
    }
    for (int i = 0; i < arguments.size(); i++) {
      TreePath argument = new TreePath(error.getParentPath(), arguments.get(i));
      if (!mixin.mayFit(
          Trees.instance(mixin.javac()).getTypeMirror(argument),
          method.getParameters().get(i).asType())) {
        return false;
      }
    }
    return true;
  }

  /** Returns the call whose method name has the error. */
  private Optional<MethodInvocationTree> call() {
    return error.getParentPath().getLeaf() instanceof MethodInvocationTree call
            && call.getMethodSelect().equals(error.getLeaf())
        ? Optional.of(call)
        : Optional.empty();
  }

  private Optional<TreePath> enclosing(Class<? extends Tree> kind) {
    TreePath at = error;
    while (at != null && !kind.isInstance(at.getLeaf())) {
      at = at.getParentPath();
    }
    return Optional.ofNullable(at);
  }
}

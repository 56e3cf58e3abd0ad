package io.protoweave.agent.internal.compile;

import com.sun.source.tree.AnnotationTree;
import com.sun.source.tree.AssignmentTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.ImportTree;
import com.sun.source.tree.LiteralTree;
import com.sun.source.tree.MemberReferenceTree;
import com.sun.source.tree.MemberSelectTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ParameterizedTypeTree;
import com.sun.source.tree.Tree;
import com.sun.source.util.TreeScanner;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The classes that some sources may refer to, guessed from their syntax alone. Class names are
 * internal names, and most of them name no real class.
 *
 * @param aims for each mixin's target or superclass, the classes that its name may mean, likeliest
 *     first
 * @param packages the packages and classes whose members are imported with a wildcard, written with
 *     dots
 * @param declared the top-level classes of the sources
 */
public record MentionedNames(
    Set<String> names,
    Set<String> identifiers,
    List<List<String>> aims,
    Set<String> packages,
    Set<String> declared) {
  /** Asks for classes by their names. They also decide the loader. */
  public static MentionedNames of(Set<String> names) {
    return new MentionedNames(names, Set.of(), List.of(), Set.of(), names);
  }

  /** Returns the {@link #aims}, and the declared classes as further ones. */
  public List<List<String>> allAims() {
    return Stream.concat(declared.stream().map(List::of), aims.stream()).toList();
  }

  static MentionedNames in(Iterable<? extends CompilationUnitTree> units) {
    MentionedNames mentions =
        new MentionedNames(
            new TreeSet<>(),
            new TreeSet<>(List.of("iterator", "close")),
            new ArrayList<>(),
            new TreeSet<>(),
            new TreeSet<>());
    for (CompilationUnitTree unit : units) {
      new Scanner(mentions, unit).scan(unit, null);
    }
    return mentions;
  }

  private static final class Scanner extends TreeScanner<@Nullable Void, @Nullable Void> {
    private final MentionedNames found;
    private final List<? extends Tree> topLevel;
    private final Map<String, String> imported = new HashMap<>();

    /** The packages and classes whose members need no qualifier, each with its final dot. */
    private final List<String> scopes = new ArrayList<>();

    Scanner(MentionedNames found, CompilationUnitTree unit) {
      this.found = found;
      topLevel = unit.getTypeDecls();
      scopes.add(unit.getPackageName() == null ? "" : unit.getPackageName() + ".");
      for (ImportTree each : unit.getImports()) {
        String name = each.getQualifiedIdentifier().toString();
        String last = name.substring(name.lastIndexOf('.') + 1);
        if (last.equals("*")) {
          scopes.add(name.substring(0, name.length() - 1));
          found.packages.add(name.substring(0, name.length() - 2));
        } else {
          imported.put(last, name);
        }
      }
      scopes.add("java.lang.");
    }

    @Override
    public @Nullable Void visitIdentifier(IdentifierTree tree, @Nullable Void unused) {
      found.identifiers.add(tree.getName().toString());
      found.names.addAll(meanings(tree));
      return null;
    }

    @Override
    public @Nullable Void visitMemberSelect(MemberSelectTree tree, @Nullable Void unused) {
      found.identifiers.add(tree.getIdentifier().toString());
      found.names.addAll(meanings(tree));
      return super.visitMemberSelect(tree, null);
    }

    @Override
    public @Nullable Void visitMemberReference(MemberReferenceTree tree, @Nullable Void unused) {
      found.identifiers.add(tree.getName().toString());
      return super.visitMemberReference(tree, null);
    }

    @Override
    public @Nullable Void visitMethod(MethodTree tree, @Nullable Void unused) {
      found.identifiers.add(tree.getName().toString());
      return super.visitMethod(tree, null);
    }

    @Override
    public @Nullable Void visitClass(ClassTree tree, @Nullable Void unused) {
      if (topLevel.contains(tree)) {
        // The source may be a new version of a class that the target has.
        String declared = (scopes.get(0) + tree.getSimpleName()).replace('.', '/');
        found.declared.add(declared);
        found.names.add(declared);
      }
      Tree parent = tree.getExtendsClause();
      if (parent != null && !dotted(parent).matches("(.*\\.)?Mixin")) {
        found.aims.add(meanings(parent));
      } else if (parent instanceof ParameterizedTypeTree mixin) {
        found.aims.add(meanings(mixin.getTypeArguments().get(0)));
      }
      return super.visitClass(tree, null);
    }

    @Override
    public @Nullable Void visitAnnotation(AnnotationTree tree, @Nullable Void unused) {
      for (ExpressionTree argument : tree.getArguments()) {
        Tree value = argument instanceof AssignmentTree named ? named.getExpression() : argument;
        if (dotted(tree.getAnnotationType()).matches("(.*\\.)?Reopens")
            && value instanceof LiteralTree literal) {
          String target = String.valueOf(literal.getValue()).replace('.', '/');
          found.aims.add(List.of(target));
          // The code never names this class, but hints about its members need it.
          found.names.add(target);
        }
      }
      return super.visitAnnotation(tree, null);
    }

    /** Returns a tree as a dotted name, or the empty string if it is not a name. */
    private static String dotted(Tree tree) {
      if (tree instanceof MemberSelectTree select) {
        String qualifier = dotted(select.getExpression());
        return qualifier.isEmpty() ? "" : qualifier + "." + select.getIdentifier();
      }
      if (tree instanceof ParameterizedTypeTree generic) {
        return dotted(generic.getType());
      }
      return tree instanceof IdentifierTree identifier ? identifier.getName().toString() : "";
    }

    private List<String> meanings(Tree tree) {
      String name = dotted(tree);
      if (name.isEmpty() || name.endsWith("*")) {
        return List.of();
      }
      String first = name.split("\\.", 2)[0];
      List<String> qualified = new ArrayList<>();
      if (imported.containsKey(first)) {
        qualified.add(imported.get(first) + name.substring(first.length()));
      } else {
        scopes.forEach(scope -> qualified.add(scope + name));
        qualified.add(name);
      }
      List<String> meanings = new ArrayList<>();
      for (String each : qualified) {
        // The package name may end at any dot. The dots after it separate nested classes.
        StringBuilder binary = new StringBuilder(each.replace('.', '/'));
        meanings.add(binary.toString());
        for (int dot = binary.lastIndexOf("/"); dot >= 0; dot = binary.lastIndexOf("/")) {
          meanings.add(binary.replace(dot, dot + 1, "$").toString());
        }
      }
      return meanings;
    }
  }
}

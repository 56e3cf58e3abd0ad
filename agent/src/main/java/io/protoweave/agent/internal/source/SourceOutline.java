package io.protoweave.agent.internal.source;

import com.sun.source.tree.AnnotationTree;
import com.sun.source.tree.BlockTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.ExpressionStatementTree;
import com.sun.source.tree.ImportTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.NewClassTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.SourcePositions;
import com.sun.source.util.TreeScanner;
import io.protoweave.agent.internal.compile.PatchCompiler;
import io.protoweave.agent.internal.compile.SourceFile;
import io.protoweave.agent.internal.source.SourceMember.Kind;
import io.protoweave.agent.internal.source.SourceMember.Span;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import javax.lang.model.element.Modifier;
import javax.tools.Diagnostic;
import javax.tools.JavaFileObject;
import org.jspecify.annotations.Nullable;

/** The imports, annotations and members of a source, found in javac's syntax tree. */
final class SourceOutline {
  final SourceFile file;
  final String text;

  /** The members by their keys, in the order written. */
  final Map<String, SourceMember> members = new LinkedHashMap<>();

  /** The imported names. */
  final Map<Span, String> imports = new LinkedHashMap<>();

  /** The simple name of each annotation's type. */
  final Map<Span, String> annotations = new LinkedHashMap<>();

  final List<String> topLevelClasses = new ArrayList<>();
  final List<Diagnostic<? extends JavaFileObject>> syntaxErrors;

  private final CompilationUnitTree unit;
  private final SourcePositions positions;

  SourceOutline(SourceFile file) throws IOException {
    this.file = file;
    text = file.getCharContent(true).toString();
    PatchCompiler.Syntax syntax = PatchCompiler.parse(file);
    unit = syntax.unit();
    positions = syntax.positions();
    syntaxErrors = syntax.errors();
    for (ImportTree each : unit.getImports()) {
      imports.put(span(each), each.getQualifiedIdentifier().toString());
    }
    String prefix = unit.getPackageName() == null ? "" : unit.getPackageName() + ".";
    for (Tree declared : unit.getTypeDecls()) {
      if (declared instanceof ClassTree type) {
        String name = JavaTokens.unescape(prefix + type.getSimpleName()).replace('.', '/');
        topLevelClasses.add(name);
        addMembers(name, type);
      }
    }
    new TreeScanner<@Nullable Void, @Nullable Void>() {
      @Override
      public @Nullable Void visitAnnotation(AnnotationTree tree, @Nullable Void unused) {
        annotations.put(span(tree), simpleName(tree.getAnnotationType().toString()));
        return null;
      }
    }.scan(unit, null);
  }

  static String simpleName(String dotted) {
    return JavaTokens.unescape(dotted.substring(dotted.lastIndexOf('.') + 1));
  }

  /** Returns the member with code that a position is in, if any. */
  @Nullable SourceMember memberAt(long position) {
    return members.values().stream()
        .filter(member -> member.replaceable() != null && member.whole().contains((int) position))
        .findFirst()
        .orElse(null);
  }

  /** Returns a member's text, with the comments on the lines just above it. */
  String textWithComments(SourceMember member) {
    int start = text.lastIndexOf('\n', member.whole().start());
    while (start > 0) {
      int above = text.lastIndexOf('\n', start - 1);
      if (!text.substring(above + 1, start).strip().startsWith("//")) {
        break;
      }
      start = above;
    }
    return text.substring(Math.max(0, start), member.whole().end());
  }

  private void addMembers(String owner, ClassTree type) {
    boolean isInterface =
        type.getKind() == Tree.Kind.INTERFACE || type.getKind() == Tree.Kind.ANNOTATION_TYPE;
    for (Tree member : type.getMembers()) {
      if (member instanceof ClassTree nested) {
        String name = nested.getSimpleName().toString();
        List<String> supertypes =
            JavaTokens.of(nested.getExtendsClause() + " " + nested.getImplementsClause());
        add(
            new SourceMember(
                Kind.CLASS, owner, name, name, true, supertypes, List.of(), span(nested), null));
        addMembers(owner + "$" + name, nested);
      } else if (member instanceof MethodTree method) {
        addMethod(owner, type, method);
      } else if (member instanceof VariableTree field) {
        addField(owner, field, isInterface);
      } else if (member instanceof BlockTree block) {
        String label = block.isStatic() ? "the static initialiser" : "an initialiser";
        Span whole = span(block);
        add(
            new SourceMember(
                Kind.BLOCK,
                owner,
                "",
                label,
                block.isStatic(),
                List.of(),
                tokens(whole),
                whole,
                statements(block, 0)));
      }
    }
  }

  /** A class may have several blocks, and a faulty one may have a method twice. */
  private void add(SourceMember member) {
    SourceMember unique = member;
    while (members.putIfAbsent(unique.key(), unique) != null) {
      unique =
          new SourceMember(
              member.kind(),
              member.owner(),
              member.name(),
              unique.label() + "'",
              member.isStatic(),
              member.header(),
              member.code(),
              member.whole(),
              member.replaceable());
    }
  }

  private void addMethod(String owner, ClassTree type, MethodTree method) {
    boolean isConstructor = method.getReturnType() == null;
    String name = (isConstructor ? type.getSimpleName() : method.getName()).toString();
    String label =
        name
            + method.getParameters().stream()
                .map(each -> String.valueOf(each.getType()))
                .collect(Collectors.joining(", ", "(", ")"));
    Span whole = span(method);
    BlockTree body = method.getBody();
    int bodyStart = body == null ? whole.end() : span(body).start();
    add(
        new SourceMember(
            isConstructor ? Kind.CONSTRUCTOR : Kind.METHOD,
            owner,
            name,
            label,
            method.getModifiers().getFlags().contains(Modifier.STATIC),
            tokens(new Span(whole.start(), bodyStart)),
            tokens(new Span(bodyStart, whole.end())),
            whole,
            body == null ? null : statements(body, startsWithConstructorCall(body) ? 1 : 0)));
  }

  private static boolean startsWithConstructorCall(BlockTree body) {
    return !body.getStatements().isEmpty()
        && body.getStatements().get(0) instanceof ExpressionStatementTree statement
        && statement.getExpression() instanceof MethodInvocationTree call
        && call.getMethodSelect().toString().matches("this|(.*\\.)?super");
  }

  /** Returns the inside of a block, after its first {@code kept} statements. */
  private Span statements(BlockTree block, int kept) {
    Span whole = span(block);
    int start =
        kept > 0
            ? span(block.getStatements().get(kept - 1)).end()
            : text.indexOf('{', whole.start()) + 1;
    return new Span(start, Math.max(start, whole.end() - 1));
  }

  private void addField(String owner, VariableTree field, boolean inInterface) {
    String name = field.getName().toString();
    Span whole = span(field);
    // The parser writes an enum constant as "E NAME = new E(..)", with both types at the place of
    // the name.
    if (field.getInitializer() instanceof NewClassTree creation
        && span(creation.getIdentifier()).start() == span(field.getType()).start()) {
      List<String> arguments =
          creation.getArguments().stream().flatMap(each -> tokens(span(each)).stream()).toList();
      add(
          new SourceMember(
              Kind.ENUM_CONSTANT, owner, name, name, true, List.of(), arguments, whole, null));
      if (creation.getClassBody() != null) {
        addMembers(owner + "." + name, creation.getClassBody());
      }
      return;
    }
    Span value = field.getInitializer() == null ? null : span(field.getInitializer());
    boolean isStatic = inInterface || field.getModifiers().getFlags().contains(Modifier.STATIC);
    add(
        new SourceMember(
            Kind.FIELD,
            owner,
            name,
            name,
            isStatic,
            JavaTokens.of(field.getModifiers() + " " + field.getType()),
            value == null ? List.of() : tokens(value),
            whole,
            value));
  }

  /** A tree that the parser has made up has no end, and gets an empty span. */
  private Span span(Tree tree) {
    int start = (int) Math.max(0, positions.getStartPosition(unit, tree));
    return new Span(start, (int) Math.max(start, positions.getEndPosition(unit, tree)));
  }

  private List<String> tokens(Span span) {
    return JavaTokens.of(text.substring(span.start(), span.end()));
  }
}

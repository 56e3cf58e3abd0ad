package io.protoweave.internal.transform.read;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ASM9;

import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.signature.SignatureReader;
import org.objectweb.asm.signature.SignatureVisitor;

/** A generic signature (JVMS 4.7.9.1), reduced to what erasure needs. */
final class ParsedSignature extends SignatureVisitor {
  /** A class's supertypes, or a method's parameters and then its result. */
  final List<Part> parts = new ArrayList<>();

  private final Map<String, Part> firstBounds = new LinkedHashMap<>();
  private @Nullable String awaitingBound;

  private ParsedSignature() {
    super(ASM9);
  }

  static ParsedSignature ofDeclaration(String signature) {
    ParsedSignature parsed = new ParsedSignature();
    new SignatureReader(signature).accept(parsed);
    return parsed;
  }

  static Part ofType(String signature) {
    Part part = new Part();
    new SignatureReader(signature).acceptType(part);
    return part;
  }

  List<String> variables() {
    return List.copyOf(firstBounds.keySet());
  }

  /**
   * Binds the declared type variables in {@code scope}: to the arguments if they are given, and
   * otherwise to their bounds.
   */
  void declare(Map<String, Type> scope, List<Type> arguments) {
    int index = 0;
    for (Map.Entry<String, Part> variable : firstBounds.entrySet()) {
      Type type =
          arguments.size() == firstBounds.size()
              ? arguments.get(index++)
              : bound(variable.getValue(), scope, firstBounds.size());
      scope.put(variable.getKey(), type);
    }
  }

  private Type bound(Part part, Map<String, Type> scope, int steps) {
    Part next = steps > 0 && part.variable != null ? firstBounds.get(part.variable) : null;
    return next == null ? part.erase(scope, Types.OBJECT) : bound(next, scope, steps - 1);
  }

  @Override
  public void visitFormalTypeParameter(String name) {
    awaitingBound = name;
  }

  @Override
  public SignatureVisitor visitClassBound() {
    Part bound = new Part();
    if (awaitingBound != null) {
      firstBounds.put(awaitingBound, bound);
      awaitingBound = null;
    }
    return bound;
  }

  @Override
  public SignatureVisitor visitInterfaceBound() {
    return visitClassBound();
  }

  @Override
  public SignatureVisitor visitSuperclass() {
    return nextPart();
  }

  @Override
  public SignatureVisitor visitInterface() {
    return nextPart();
  }

  @Override
  public SignatureVisitor visitParameterType() {
    return nextPart();
  }

  @Override
  public SignatureVisitor visitReturnType() {
    return nextPart();
  }

  @Override
  public SignatureVisitor visitExceptionType() {
    return new Part();
  }

  private Part nextPart() {
    Part part = new Part();
    parts.add(part);
    return part;
  }

  /** One type in a signature. */
  static final class Part extends SignatureVisitor {
    final List<Part> arguments = new ArrayList<>();
    private int dimensions;
    private @Nullable String variable;
    private @Nullable Type named;

    Part() {
      super(ASM9);
    }

    /** Returns the erasure, or {@code unknown} for a type variable that is not in scope. */
    Type erase(Map<String, Type> scope, Type unknown) {
      Type element = variable == null ? named : scope.get(variable);
      return element == null
          ? unknown
          : Type.getType("[".repeat(dimensions) + element.getDescriptor());
    }

    List<Type> erasedArguments(Map<String, Type> scope) {
      List<Type> erased = new ArrayList<>();
      for (Part argument : arguments) {
        erased.add(argument.erase(scope, Types.OBJECT));
      }
      return erased;
    }

    @Override
    public void visitBaseType(char descriptor) {
      named = Type.getType(String.valueOf(descriptor));
    }

    @Override
    public void visitTypeVariable(String name) {
      variable = name;
    }

    @Override
    public SignatureVisitor visitArrayType() {
      dimensions++;
      return this;
    }

    @Override
    public void visitClassType(String name) {
      named = Type.getObjectType(name);
    }

    @Override
    public void visitInnerClassType(String name) {
      named = Type.getObjectType(requireNonNull(named).getInternalName() + "$" + name);
      arguments.clear();
    }

    @Override
    public void visitTypeArgument() {
      arguments.add(new Part());
    }

    @Override
    public SignatureVisitor visitTypeArgument(char wildcard) {
      Part argument = new Part();
      arguments.add(argument);
      return argument;
    }
  }
}

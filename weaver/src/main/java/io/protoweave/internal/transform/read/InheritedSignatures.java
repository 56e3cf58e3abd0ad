package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ASM9;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.signature.SignatureReader;
import org.objectweb.asm.signature.SignatureVisitor;
import org.objectweb.asm.signature.SignatureWriter;

/**
 * Rewrites an inherited method's generic signature for a subclass, substituting the supertype's
 * type variables.
 */
public final class InheritedSignatures {
  private InheritedSignatures() {}

  /**
   * Returns a method's signature as {@code subtype} inherits it, or null if the method has no
   * generic signature or uses a type variable that {@code subtype} leaves unbound, as when it
   * extends a raw type.
   */
  public static @Nullable String asMember(ClassPool pool, String subtype, MethodInfo method) {
    Map<String, String> own = new HashMap<>();
    boolean isMixin = pool.kind(subtype) == ClassKind.MIXIN;
    for (String variable :
        isMixin ? List.<String>of() : variablesOf(pool.get(subtype).signature())) {
      own.put(variable, "T" + variable + ";");
    }
    Map<String, String> scope =
        new HashMap<>(scopeOf(pool, pool.get(subtype), own, method.owner()));
    for (String variable : variablesOf(method.signature())) {
      scope.put(variable, "T" + variable + ";");
    }
    return method.signature() == null ? null : substitute(method.signature(), scope);
  }

  private static Map<String, String> scopeOf(
      ClassPool pool, ClassInfo type, Map<String, String> scope, String ancestor) {
    for (String name : type.name().equals(ancestor) ? List.<String>of() : type.supertypes()) {
      if (new TypeHierarchy(pool).isSubtype(name, ancestor)) {
        ClassInfo supertype = pool.get(name);
        List<String> variables = variablesOf(supertype.signature());
        List<String> arguments = argumentsFor(type.signature(), name);
        Map<String, String> above = new HashMap<>();
        for (int i = 0; arguments.size() == variables.size() && i < variables.size(); i++) {
          String argument = substitute("()" + arguments.get(i), scope);
          if (argument != null) {
            above.put(variables.get(i), argument.substring("()".length()));
          }
        }
        return scopeOf(pool, supertype, above, ancestor);
      }
    }
    return scope;
  }

  private static List<String> variablesOf(@Nullable String signature) {
    return signature == null ? List.of() : ParsedSignature.ofDeclaration(signature).variables();
  }

  /** Returns the type arguments that a class's signature gives one of its direct supertypes. */
  private static List<String> argumentsFor(@Nullable String signature, String supertype) {
    List<SignatureWriter> writers = new ArrayList<>();
    SignatureVisitor ignored = new SignatureVisitor(ASM9) {};
    SignatureVisitor collector =
        new SignatureVisitor(ASM9) {
          private String current = "";

          @Override
          public SignatureVisitor visitClassBound() {
            return ignored;
          }

          @Override
          public SignatureVisitor visitInterfaceBound() {
            return ignored;
          }

          @Override
          public void visitClassType(String name) {
            current = name;
          }

          @Override
          public SignatureVisitor visitTypeArgument(char wildcard) {
            SignatureWriter writer = new SignatureWriter();
            if (current.equals(supertype)) {
              writers.add(writer);
            }
            return writer;
          }
        };
    if (signature != null) {
      new SignatureReader(signature).accept(collector);
    }
    List<String> arguments = new ArrayList<>();
    for (SignatureWriter writer : writers) {
      arguments.add(writer.toString());
    }
    return arguments;
  }

  /** Returns null if the signature has a variable that is not in scope. */
  private static @Nullable String substitute(String signature, Map<String, String> scope) {
    List<String> used = new ArrayList<>();
    SignatureWriter writer =
        new SignatureWriter() {
          @Override
          public void visitTypeVariable(String name) {
            used.add(name);
            // Brackets cannot occur in a name (JVMS 4.7.9.1), so they safely mark the variable for
            // textual replacement.
            super.visitTypeVariable("[" + name + "]");
          }
        };
    new SignatureReader(signature).accept(writer);
    String text = writer.toString();
    for (String name : used) {
      text = text.replace("T[" + name + "];", scope.getOrDefault(name, ""));
    }
    return scope.keySet().containsAll(used) ? text : null;
  }
}

package io.protoweave.internal.transform.read;

import io.protoweave.internal.support.Types;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Type;

/**
 * What the type variables of a class's supertypes stand for, as seen from that class. It lets
 * {@code put(String)} be recognised as the method that {@code Box<T>} declares as {@code put(T)}.
 */
public final class GenericBindings {
  private final ClassPool pool;

  /** For each supertype, its type variables in order, each with the erasure of its binding. */
  private final Map<String, Map<String, Type>> bindings = new HashMap<>();

  /** For each supertype, the erased arguments of its first type argument. */
  private final Map<String, List<Type>> nestedArguments = new HashMap<>();

  public GenericBindings(ClassPool pool, String name) {
    this(pool, name, List.of());
  }

  private GenericBindings(ClassPool pool, String name, List<Type> arguments) {
    this.pool = pool;
    bind(name, arguments);
  }

  /**
   * Returns the bindings of a supertype's first type argument. For a class that extends {@code
   * supertype<Box<String>>}, those are the bindings of {@code Box<String>}.
   */
  public static GenericBindings ofFirstArgument(ClassPool pool, String name, String supertype) {
    GenericBindings outer = new GenericBindings(pool, name);
    return new GenericBindings(
        pool,
        outer.firstArgument(supertype).getInternalName(),
        outer.nestedArguments.getOrDefault(supertype, List.of()));
  }

  /** Returns the erasure of a supertype's first type argument, or {@code Object}. */
  public Type firstArgument(String supertype) {
    Iterator<Type> arguments = bindings.getOrDefault(supertype, Map.of()).values().iterator();
    return arguments.hasNext() ? arguments.next() : Types.OBJECT;
  }

  /** Returns a method's descriptor as a member of the class. */
  public Type typeOf(MethodInfo method) {
    Type erased = Type.getMethodType(method.descriptor());
    if (method.signature() == null) {
      return erased;
    }
    ParsedSignature parsed = ParsedSignature.ofDeclaration(method.signature());
    if (parsed.parts.size() != erased.getArgumentCount() + 1) {
      return erased;
    }
    Map<String, Type> scope = new HashMap<>(bindings.getOrDefault(method.owner(), Map.of()));
    parsed.declare(scope, List.of());
    Type[] parameters = erased.getArgumentTypes();
    for (int i = 0; i < parameters.length; i++) {
      parameters[i] = parsed.parts.get(i).erase(scope, parameters[i]);
    }
    Type result = parsed.parts.get(parameters.length).erase(scope, erased.getReturnType());
    return Type.getMethodType(result, parameters);
  }

  /** Returns a field's type as a member of the class. */
  public Type typeOf(FieldInfo field) {
    return field.signature() == null
        ? field.type()
        : ParsedSignature.ofType(field.signature())
            .erase(bindings.getOrDefault(field.owner(), Map.of()), field.type());
  }

  private void bind(String name, List<Type> arguments) {
    ClassInfo info = bindings.containsKey(name) ? null : pool.find(name);
    if (info == null) {
      return;
    }
    Map<String, Type> scope = new LinkedHashMap<>();
    bindings.put(name, scope);
    if (info.signature() != null) {
      ParsedSignature parsed = ParsedSignature.ofDeclaration(info.signature());
      parsed.declare(scope, arguments);
      for (ParsedSignature.Part supertype : parsed.parts) {
        String superName = supertype.erase(scope, Types.OBJECT).getInternalName();
        if (!supertype.arguments.isEmpty()) {
          nestedArguments.put(superName, supertype.arguments.get(0).erasedArguments(scope));
        }
        bind(superName, supertype.erasedArguments(scope));
      }
    }
    for (String supertype : info.supertypes()) {
      bind(supertype, List.of());
    }
  }
}

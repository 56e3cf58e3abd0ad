package io.protoweave.internal.transform.read;

import static org.objectweb.asm.Opcodes.ACC_INTERFACE;

import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An immutable description of a class as it was compiled. A description from a pool also has the
 * attributes and accessors that {@link MarkedClassExpander} adds.
 *
 * @param enclosing the method in which a local or anonymous class is written
 * @param nested the classes written directly inside this one
 * @param superCalls the names of the methods that its code calls as {@code super.m(..)}
 * @param lambdaOrigins for each lambda body, the methods that create it, all by {@link
 *     MethodInfo#key}
 * @param kotlinMethods for a class from the Kotlin compiler, each method by its key; else empty
 */
public record ClassInfo(
    String name,
    int version,
    int access,
    @Nullable String signature,
    @Nullable String superName,
    List<String> interfaces,
    @Nullable String source,
    Annotations annotations,
    List<FieldInfo> fields,
    List<MethodInfo> methods,
    @Nullable MemberRef enclosing,
    List<String> nested,
    Set<String> superCalls,
    Map<String, Set<String>> lambdaOrigins,
    Map<String, KotlinMethod> kotlinMethods) {

  public boolean is(int flag) {
    return (access & flag) != 0;
  }

  public boolean isInterface() {
    return is(ACC_INTERFACE);
  }

  public List<String> supertypes() {
    List<String> all = new ArrayList<>(interfaces);
    if (superName != null) {
      all.add(0, superName);
    }
    return all;
  }

  /** Finds a declared method by {@link MethodInfo#key}. */
  public @Nullable MethodInfo method(String key) {
    for (MethodInfo method : methods) {
      if (key.startsWith(method.name()) && method.key().equals(key)) {
        return method;
      }
    }
    return null;
  }

  public @Nullable FieldInfo field(String fieldName) {
    for (FieldInfo field : fields) {
      if (field.name().equals(fieldName)) {
        return field;
      }
    }
    return null;
  }

  /** Returns the class's name and source file, for messages. */
  public String place() {
    return Types.spell(name) + (source == null ? "" : " (" + source + ")");
  }

  ClassInfo withMembers(List<FieldInfo> newFields, List<MethodInfo> newMethods) {
    return new ClassInfo(
        name,
        version,
        access,
        signature,
        superName,
        interfaces,
        source,
        annotations,
        List.copyOf(newFields),
        List.copyOf(newMethods),
        enclosing,
        nested,
        superCalls,
        lambdaOrigins,
        kotlinMethods);
  }
}

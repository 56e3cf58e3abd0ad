package io.protoweave.agent.internal.live;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_VARARGS;

import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodNode;

/** Spells the declarations of a class and its members as Java source does. */
final class Declarations {
  private final ClassPool pool;

  /** The class files by internal name, for what descriptions leave out. */
  private final Map<String, ClassNode> files = new HashMap<>();

  private record SpelledType(
      String variables, List<String> parameters, String result, List<String> thrown) {}

  Declarations(ClassPool pool) {
    this.pool = pool;
  }

  static String keywordOf(Class<?> type) {
    if (type.isInterface()) {
      return type.isAnnotation() ? "@interface" : "interface";
    }
    return type.isEnum() ? "enum" : type.isRecord() ? "record" : "class";
  }

  static List<String> modifiersOf(Class<?> type) {
    int implied = keywordOf(type).equals("class") ? 0 : Modifier.ABSTRACT | Modifier.FINAL;
    return words(type.getModifiers() & Modifier.classModifiers() & ~implied);
  }

  static List<String> modifiersOf(FieldInfo field) {
    return words(field.access() & Modifier.fieldModifiers());
  }

  List<String> modifiersOf(MethodInfo method) {
    List<String> words = words(method.access() & Modifier.methodModifiers());
    ClassInfo owner = pool.find(method.owner());
    if (owner != null
        && owner.isInterface()
        && !method.is(ACC_ABSTRACT | ACC_STATIC | ACC_PRIVATE)) {
      words.add("default");
    }
    return words;
  }

  private static List<String> words(int modifiers) {
    return new ArrayList<>(
        modifiers == 0 ? List.of() : List.of(Modifier.toString(modifiers).split(" ", -1)));
  }

  static String of(Class<?> type, ClassInfo info) {
    String erased =
        info.supertypes().stream().map(name -> "L" + name + ";").collect(Collectors.joining());
    return read(
        info.signature(),
        erased,
        text -> {
          List<String> words = modifiersOf(type);
          words.add(keywordOf(type));
          words.add(type.getName() + text.typeParameters());
          String parent = text.hasMore() ? text.type() : "Object";
          if (!parent.equals("Object") && keywordOf(type).equals("class")) {
            words.add("extends " + parent);
          }
          List<String> interfaces = new ArrayList<>();
          while (text.hasMore()) {
            interfaces.add(text.type());
          }
          if (!interfaces.isEmpty()) {
            words.add(type.isInterface() ? "extends" : "implements");
            words.add(String.join(", ", interfaces));
          }
          return String.join(" ", words);
        });
  }

  static String typeOf(FieldInfo field) {
    return read(field.signature(), field.descriptor(), SignatureText::type);
  }

  static String resultOf(MethodInfo method) {
    return typeOf(method).result();
  }

  String of(MethodInfo method) {
    SpelledType type = typeOf(method);
    MethodNode code = codeOf(method);
    List<String> words = modifiersOf(method);
    if (!type.variables().isEmpty()) {
      words.add(type.variables());
    }
    StringJoiner parameters = new StringJoiner(", ", method.name() + "(", ")");
    for (int i = 0; i < type.parameters().size(); i++) {
      String parameter = type.parameters().get(i);
      boolean isVarargs = method.is(ACC_VARARGS) && i == type.parameters().size() - 1;
      parameters.add(
          (isVarargs ? parameter.replaceFirst("\\[]$", "...") : parameter)
              + " "
              + parameterName(method, code, i));
    }
    words.addAll(List.of(type.result(), parameters.toString()));
    List<String> thrown =
        type.thrown().isEmpty() && code != null
            ? code.exceptions.stream().map(SignatureText::className).toList()
            : type.thrown();
    if (!thrown.isEmpty()) {
      words.add("throws " + String.join(", ", thrown));
    }
    return String.join(" ", words);
  }

  private static SpelledType typeOf(MethodInfo method) {
    return read(
        method.signature(),
        method.descriptor(),
        text -> {
          SpelledType type =
              new SpelledType(
                  text.typeParameters(), text.parameters(), text.type(), new ArrayList<>());
          while (text.skip('^')) {
            type.thrown().add(text.type());
          }
          return type;
        });
  }

  /** The JVM does not check signatures, so an obfuscated class may have one that is malformed. */
  private static <T> T read(
      @Nullable String signature, String erased, Function<SignatureText, T> reader) {
    try {
      return reader.apply(new SignatureText(signature == null ? erased : signature));
    } catch (IndexOutOfBoundsException | IllegalArgumentException malformed) {
      return reader.apply(new SignatureText(erased));
    }
  }

  private static String parameterName(MethodInfo method, @Nullable MethodNode code, int index) {
    if (code != null && code.parameters != null && index < code.parameters.size()) {
      return Objects.requireNonNullElse(code.parameters.get(index).name, "arg" + index);
    }
    int local =
        (method.is(ACC_STATIC) ? 0 : 1)
            + method.parameters().stream().limit(index).mapToInt(Type::getSize).sum();
    List<LocalVariableNode> variables =
        code == null || code.localVariables == null ? List.of() : code.localVariables;
    return variables.stream()
        .filter(variable -> variable.index == local)
        .map(variable -> variable.name)
        .findFirst()
        .orElse("arg" + index);
  }

  private @Nullable MethodNode codeOf(MethodInfo method) {
    return files.computeIfAbsent(method.owner(), this::parse).methods.stream()
        .filter(code -> code.name.equals(method.name()) && code.desc.equals(method.descriptor()))
        .findFirst()
        .orElse(null);
  }

  /** Returns an empty class if there is no class file, as for a proxy. */
  private ClassNode parse(String name) {
    ClassNode node = new ClassNode();
    byte[] bytes = pool.bytes(name);
    if (bytes != null) {
      new ClassReader(bytes).accept(node, ClassReader.SKIP_FRAMES);
    }
    return node;
  }
}

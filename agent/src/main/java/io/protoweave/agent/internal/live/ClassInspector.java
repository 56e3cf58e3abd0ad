package io.protoweave.agent.internal.live;

import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;

import io.protoweave.WeaveException;
import io.protoweave.agent.internal.wire.Protocol.FieldEntry;
import io.protoweave.agent.internal.wire.Protocol.InspectReply;
import io.protoweave.agent.internal.wire.Protocol.InspectRequest;
import io.protoweave.agent.internal.wire.Protocol.MethodStack;
import io.protoweave.agent.internal.wire.Protocol.StackEntry;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.runtime.patch.StackDescription;
import io.protoweave.internal.runtime.stack.ClassStacks;
import io.protoweave.internal.support.Suggestions;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Answers {@code inspect}. It reads descriptions, so it loads and initialises no class. */
final class ClassInspector {
  private ClassInspector() {}

  static InspectReply inspect(LoadedClasses classes, InspectRequest request) {
    Class<?> type = loaded(classes, request.className(), request.loader().orElse(null));
    ClassStacks stacks = ClassStacks.of(type);
    Declarations declarations = new Declarations(stacks.plan().table().pool());
    List<MethodStack> methods = new ArrayList<>();
    for (StackDescription method : StackDescription.of(type)) {
      List<StackEntry> stack =
          method.steps().stream()
              .map(step -> EditedMembers.entry(type, method.declaration(), step))
              .toList();
      MethodInfo declared = method.declaration();
      methods.add(
          new MethodStack(
              method.method(),
              stack,
              declarations.modifiersOf(declared),
              Optional.of(Declarations.resultOf(declared)),
              Optional.of(declarations.of(declared))));
    }
    methods.addAll(EditedMembers.addedMethods(type, declarations, methods));
    return new InspectReply(
        type.getName(),
        LoadedClasses.id(type.getClassLoader()),
        methods,
        Declarations.modifiersOf(type),
        Optional.of(Declarations.of(type, stacks.plan().info())),
        fieldsOf(type));
  }

  /**
   * Includes the fields of superclasses outside the JDK, since {@code @Shadow} reaches them too.
   */
  private static List<FieldEntry> fieldsOf(Class<?> type) {
    List<FieldEntry> fields = new ArrayList<>();
    for (Class<?> at = type;
        at != null && (at == type || !Jvm.isJdk(at));
        at = at.getSuperclass()) {
      for (FieldInfo field : EditedMembers.fields(at)) {
        if (!field.is(ACC_SYNTHETIC)) {
          fields.add(
              new FieldEntry(
                  field.name(),
                  Declarations.typeOf(field),
                  Declarations.modifiersOf(field),
                  at.getName()));
        }
      }
    }
    return fields;
  }

  private static Class<?> loaded(LoadedClasses classes, String className, @Nullable String choice) {
    String dotted = className.replace('$', '.');
    Class<?> any =
        classes.all().stream()
            .filter(type -> !type.isArray() && type.getName().replace('$', '.').equals(dotted))
            .findFirst()
            .orElse(null);
    if (any == null && !classes.holders(List.of(className.replace('.', '/'))).isEmpty()) {
      throw new WeaveException(
          "The target has not loaded "
              + className
              + " yet, so it has no layers.\n  The list command shows the patches that are waiting for it.");
    }
    if (any == null) {
      List<String> names = classes.all().stream().map(Class::getName).toList();
      String nearest =
          names.stream()
              .filter(name -> name.replace('$', '.').endsWith("." + dotted))
              .sorted()
              .findFirst()
              .orElseGet(() -> Suggestions.nearest(className, names));
      throw new WeaveException(
          "The target has not loaded a class named \""
              + className
              + "\".\n  "
              + (nearest == null ? "Give its full name." : "Did you mean " + nearest + "?"));
    }
    List<String> name = List.of(Types.nameOf(any));
    List<ClassLoader> holders = classes.holders(name);
    return holders.isEmpty()
        ? any
        : Objects.requireNonNullElse(
            classes.visibleCopy(classes.choose(holders, choice, name), name.get(0)), any);
  }
}

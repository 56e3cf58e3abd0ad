package io.protoweave.internal.transform.plan;

import static org.objectweb.asm.Opcodes.ACC_BRIDGE;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.PoolCache;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Warns of a framework's annotations in a run-time mixin. A framework reads the target's class,
 * which keeps the annotations that it was compiled with, and never sees the mixin. An annotation
 * that is only repeated from the target is still in force, and draws no warning.
 */
public final class IgnoredAnnotations {
  private static final PoolCache<Declared> DECLARED = new PoolCache<>();

  /** Annotations for compilers, checkers and readers, which nobody expects to act at run time. */
  private static final Pattern INFORMATIVE =
      Pattern.compile(
          "(java\\.lang|kotlin|scala|groovy|jdk\\.internal|org\\.jspecify|org\\.checkerframework|org\\.jetbrains|org\\.intellij"
              + "|org\\.apiguardian|com\\.google\\.errorprone|edu\\.umd\\.cs\\.findbugs|net\\.jcip|javax\\.annotation\\.concurrent)\\..*"
              + "|.*\\.(Nullable|Non[nN]ull|CheckForNull|CheckReturnValue|ParametersAreNonnullByDefault|Generated|VisibleForTesting)");

  /**
   * The map key for a class's own annotations. A field's key is its name, and a method's is its
   * name and descriptor.
   */
  private static final String OF_CLASS = "";

  /** An annotation's type, with its position and values as text for comparison. */
  private record Written(String type, String values) {}

  /** A class's annotations that a framework might act on, by member. */
  private record Declared(Map<String, List<Written>> byMember) {
    List<Written> of(String member) {
      return byMember.getOrDefault(member, List.of());
    }
  }

  private IgnoredAnnotations() {}

  /** Whether an annotation, given by its qualified name, is purely informational. */
  public static boolean isInformative(String type) {
    return INFORMATIVE.matcher(type).matches();
  }

  static void warn(LayerPlan layer, MixinInfo mixin, MethodTable target, Problems warnings) {
    for (ClassInfo type : new TypeHierarchy(mixin.pool()).classChain(mixin.name())) {
      Declared declared =
          mixin.pool().kind(type.name()) == ClassKind.MIXIN && !ApiNames.owns(type.name())
              ? declared(mixin.pool(), type.name())
              : null;
      if (declared == null || declared.byMember().isEmpty()) {
        continue;
      }
      List<Written> onTarget = declared(target.pool(), target.owner().name()).of(OF_CLASS);
      report(declared.of(OF_CLASS), onTarget, type.place(), warnings);
      for (FieldInfo field : type.fields()) {
        FieldInfo shadowed =
            field.annotations().has(ApiNames.SHADOW)
                ? ShadowRules.field(mixin, target, field.name())
                : null;
        List<Written> inForce =
            shadowed == null
                ? List.of()
                : declared(target.pool(), shadowed.owner()).of(shadowed.name());
        report(declared.of(field.name()), inForce, field.place(), warnings);
      }
      for (MethodInfo method : type.methods()) {
        List<Written> written = declared.of(method.key());
        if (!written.isEmpty() && !method.is(ACC_BRIDGE)) {
          MethodSlot slot =
              method.has(ApiNames.SHADOW)
                  ? ShadowRules.method(target, method)
                  : layer.slotOf(method);
          report(written, inForce(target, slot), method.place(), warnings);
        }
      }
    }
  }

  private static List<Written> inForce(MethodTable target, @Nullable MethodSlot slot) {
    List<Written> all = new ArrayList<>();
    for (MethodInfo method : slot == null ? List.<MethodInfo>of() : slot.declarations()) {
      if (new TypeHierarchy(target.pool()).isSubtype(target.owner().name(), method.owner())) {
        all.addAll(declared(target.pool(), method.owner()).of(method.key()));
      }
    }
    return all;
  }

  private static void report(
      List<Written> written, List<Written> inForce, String place, Problems warnings) {
    for (Written annotation : written) {
      if (!inForce.contains(annotation)) {
        warnings.add(
            "@"
                + annotation.type()
                + " has no effect in a patch: frameworks read the target's annotations, and never see a mixin's.",
            place,
            "Do in code what it asks for. To use what a framework has put into the target, @Shadow the target's field.");
      }
    }
  }

  private static Declared declared(ClassPool pool, String name) {
    Map<String, Declared> known = DECLARED.in(pool);
    Declared declared = known.get(name);
    if (declared == null) {
      declared = read(Types.isJdk(name) ? null : pool.bytes(name));
      known.put(name, declared);
    }
    return declared;
  }

  private static Declared read(byte @Nullable [] bytes) {
    Map<String, List<Written>> all = new HashMap<>();
    if (bytes != null) {
      ClassNode node = ClassParser.tree(new ClassReader(bytes));
      add(all, OF_CLASS, "", node.visibleAnnotations);
      for (FieldNode field : node.fields) {
        add(all, field.name, "", field.visibleAnnotations);
      }
      for (MethodNode method : node.methods) {
        add(all, method.name + method.desc, "", method.visibleAnnotations);
        List<AnnotationNode>[] parameters = method.visibleParameterAnnotations;
        for (int i = 0; parameters != null && i < parameters.length; i++) {
          add(all, method.name + method.desc, "parameter " + i, parameters[i]);
        }
      }
    }
    return new Declared(all);
  }

  private static void add(
      Map<String, List<Written>> all,
      String member,
      String position,
      @Nullable List<AnnotationNode> annotations) {
    for (AnnotationNode annotation :
        annotations == null ? List.<AnnotationNode>of() : annotations) {
      String type = Type.getType(annotation.desc).getClassName();
      if (!ApiNames.isAnnotation(annotation.desc) && !isInformative(type)) {
        all.computeIfAbsent(member, any -> new ArrayList<>())
            .add(new Written(type, position + text(annotation)));
      }
    }
  }

  private static String text(Object value) {
    if (value instanceof AnnotationNode annotation) {
      Map<Object, String> elements = new TreeMap<>();
      for (int i = 0; annotation.values != null && i < annotation.values.size(); i += 2) {
        elements.put(annotation.values.get(i), text(annotation.values.get(i + 1)));
      }
      return annotation.desc + elements;
    }
    if (value instanceof List<?> items) {
      return items.stream().map(IgnoredAnnotations::text).toList().toString();
    }
    return value instanceof String[] enumConstant
        ? Arrays.toString(enumConstant)
        : value.toString();
  }
}

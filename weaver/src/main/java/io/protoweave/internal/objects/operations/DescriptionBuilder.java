package io.protoweave.internal.objects.operations;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.runtime.patch.StackDescription;
import io.protoweave.internal.runtime.stack.StackPosition;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.plan.MethodTable;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.TypeHierarchy;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;

/**
 * Builds the data of a {@code Description}. It uses only JDK types, so that any copy of the api can
 * read it.
 */
public final class DescriptionBuilder {
  private DescriptionBuilder() {}

  /** Describes an object or a class as it is at this moment. */
  public static Map<String, Object> of(Object target) {
    StackPosition top = IntrospectionQueries.topOf(target);
    return of(
        top.stacks().plan().table(), StackDescription.of(top, DescriptionBuilder::isBeyondObject));
  }

  /** Describes a class that is not loaded, and whose layers are yet to be planned. */
  public static Map<String, Object> ofCompiled(ClassPool pool, String name) {
    MethodTable table = MethodTable.compiled(pool, name);
    return of(
        table,
        table.all().stream()
            .filter(DescriptionBuilder::isBeyondObject)
            .map(StackDescription::ofCompiled)
            .toList());
  }

  private static boolean isBeyondObject(MethodSlot slot) {
    return !slot.top().owner().equals(Types.OBJECT_NAME);
  }

  private static Map<String, Object> of(MethodTable table, List<StackDescription> inspections) {
    ClassPool pool = table.pool();
    ClassInfo info = table.owner();
    Map<String, String> attributes = new LinkedHashMap<>();
    for (AttributeInfo attribute : AttributeInfo.of(pool, info.name())) {
      attributes.put(attribute.name(), attribute.field().type().getClassName());
    }
    Map<String, List<List<String>>> methods = new TreeMap<>();
    for (StackDescription method : inspections) {
      methods.put(
          method.method(),
          method.steps().stream()
              .map(step -> List.of(step.kind(), step.code(), step.on(), step.by()))
              .toList());
    }
    Map<String, Object> facts = new HashMap<>();
    facts.put("name", Types.spell(info.name()));
    if (info.superName() != null && !info.isInterface()) {
      facts.put("parent", Types.spell(info.superName()));
    }
    facts.put(
        "supertypes",
        new TypeHierarchy(pool)
            .ancestry(info.name()).stream()
                .skip(1)
                .filter(name -> !name.equals(ApiNames.AGENT_CHECK))
                .map(Types::spell)
                .toList());
    facts.put("annotations", annotationsOf(pool.bytes(info.name())));
    facts.put("attributes", Collections.unmodifiableMap(attributes));
    facts.put("methods", methods);
    return facts;
  }

  private static List<String> annotationsOf(byte @Nullable [] bytes) {
    ClassNode node = new ClassNode();
    if (bytes != null) {
      new ClassReader(bytes).accept(node, ClassReader.SKIP_CODE);
    }
    return node.visibleAnnotations == null
        ? List.of()
        : node.visibleAnnotations.stream()
            .map(annotation -> Type.getType(annotation.desc).getClassName())
            .toList();
  }
}

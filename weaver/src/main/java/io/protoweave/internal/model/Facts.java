package io.protoweave.internal.model;

import io.protoweave.internal.patch.Inspection;
import io.protoweave.internal.plan.MethodTable;
import io.protoweave.internal.plan.Slot;
import io.protoweave.internal.read.Api;
import io.protoweave.internal.read.AttributeInfo;
import io.protoweave.internal.read.ClassInfo;
import io.protoweave.internal.read.ClassPool;
import io.protoweave.internal.read.Hierarchy;
import io.protoweave.internal.read.Types;
import io.protoweave.internal.stack.Position;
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

/** What a {@code Description} holds, in JDK types, which any copy of the api can take. */
public final class Facts {
  private Facts() {}

  /** Describes an object or a class as it is at this moment. */
  public static Map<String, Object> of(Object target) {
    Position top = Inquiry.topOf(target);
    return of(top.stacks().plan().table(), Inspection.of(top, Facts::isBeyondObject));
  }

  /** Describes a class that is not loaded, and whose layers are yet to be planned. */
  public static Map<String, Object> ofCompiled(ClassPool pool, String name) {
    MethodTable table = MethodTable.compiled(pool, name);
    return of(
        table,
        table.all().stream().filter(Facts::isBeyondObject).map(Inspection::ofCompiled).toList());
  }

  private static boolean isBeyondObject(Slot slot) {
    return !slot.top().owner().equals(Types.OBJECT_NAME);
  }

  private static Map<String, Object> of(MethodTable table, List<Inspection> inspections) {
    ClassPool pool = table.pool();
    ClassInfo info = table.owner();
    Map<String, String> attributes = new LinkedHashMap<>();
    for (AttributeInfo attribute : AttributeInfo.of(pool, info.name())) {
      attributes.put(attribute.name(), attribute.field().type().getClassName());
    }
    Map<String, List<List<String>>> methods = new TreeMap<>();
    for (Inspection method : inspections) {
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
        new Hierarchy(pool)
            .ancestry(info.name()).stream()
                .skip(1)
                .filter(name -> !name.equals(Api.AGENT_CHECK))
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

package io.protoweave.internal.transform.emit;

import static java.util.Objects.requireNonNull;

import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.MethodSlot;
import io.protoweave.internal.transform.read.AttributeInfo;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.MethodInfo;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;

/** Moves a mixin's attributes into the classes that include it. */
final class MixinAttributeEmitter {
  private MixinAttributeEmitter() {}

  /** Gives a mixin its accessors, and leaves its initialisers for the targets' constructors. */
  static void prepareMixin(ClassNode node, ClassInfo mixin, boolean mayAddMembers) {
    List<AttributeInfo> attributes = AttributeInfo.declaredBy(mixin);
    if (attributes.isEmpty()) {
      return;
    }
    if (!mayAddMembers) {
      throw Problems.error(
          "The mixin was loaded before the agent, so it cannot gain the accessors of "
              + attributes.get(0).place()
              + ".",
          mixin.place(),
          "Start with -javaagent.");
    }
    AccessorEmitter.addBodies(node, mixin);
    InitialiserExtractor.moveOut(node, mixin);
  }

  /**
   * Copies the mixins' attribute fields, with their annotations, into the including class. The
   * class's accessors must have been added already.
   */
  static void addFields(ClassNode node, ClassPlan plan) {
    ClassPool pool = plan.table().pool();
    int position = 0;
    for (AttributeInfo attribute : AttributeInfo.declaredBy(plan.info())) {
      if (attribute.isBrought()) {
        // If Mockito's transformer ran first, it has already added the fields that reflection
        // shows, so remove them to avoid duplicates.
        node.fields.removeAll(named(node, attribute.name()));
        ClassNode mixin = new ClassNode();
        new ClassReader(requireNonNull(pool.bytes(attribute.writer())))
            .accept(mixin, ClassReader.SKIP_CODE);
        node.fields.addAll(position++, named(mixin, attribute.name()));
        if (attribute.isHidden()) {
          List<MethodInfo> methods = new ArrayList<>();
          for (MethodSlot slot : plan.table().all()) {
            methods.add(slot.top());
          }
          AccessorEmitter.hide(pool, node, methods, attribute);
        }
      }
    }
  }

  private static List<FieldNode> named(ClassNode owner, String name) {
    List<FieldNode> fields = new ArrayList<>();
    for (FieldNode field : owner.fields) {
      if (field.name.equals(name)) {
        fields.add(field);
      }
    }
    return fields;
  }
}

package io.protoweave.internal.transform.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ACC_TRANSIENT;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.GETFIELD;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MemberRef;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import io.protoweave.internal.transform.read.Types;
import io.protoweave.internal.transform.read.code.OperandFlow;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Turns the uses of {@link ManagedFields} into call sites, and adds what those need. */
public final class FieldEmitter {
  private static final String WRITE_REPLACE = "writeReplace";
  private static final String RETURNS_OBJECT = "()Ljava/lang/Object;";

  private FieldEmitter() {}

  /** Rewrites each use, and returns whether there was any. */
  public static boolean rewrite(ClassPool pool, ClassNode node) {
    Map<String, List<FieldInfo>> managed = new HashMap<>();
    boolean changed = false;
    for (MethodNode method : node.methods) {
      List<FieldInsnNode> uses = new ArrayList<>();
      for (AbstractInsnNode instruction : method.instructions) {
        if (instruction instanceof FieldInsnNode use
            && !(use instanceof PlainRead)
            && Types.mayBeNestmates(use.owner, node.name)
            && isManaged(pool, use, managed)) {
          uses.add(use);
        }
      }
      List<FieldInsnNode> early = earlyWrites(node, method, uses);
      uses.removeAll(early);
      for (FieldInsnNode use : uses) {
        method.instructions.set(use, siteFor(use));
      }
      for (FieldInsnNode write : early) {
        method.instructions.insert(
            InitCallEmitter.initialisingCall(method),
            storeAgain(Bytecode.ref(write), siteFor(write)));
      }
      changed |= !uses.isEmpty() || !early.isEmpty();
    }
    return changed;
  }

  /** Before {@code super(..)}, the object can be passed to nothing (JVMS 4.10.1.9). */
  private static List<FieldInsnNode> earlyWrites(
      ClassNode node, MethodNode method, List<FieldInsnNode> uses) {
    AbstractInsnNode built = uses.isEmpty() ? null : InitCallEmitter.initialisingCall(method);
    List<FieldInsnNode> early = new ArrayList<>();
    for (FieldInsnNode use : built == null ? List.<FieldInsnNode>of() : uses) {
      if (method.instructions.indexOf(use) < method.instructions.indexOf(built)
          && OperandFlow.isOnThis(node.name, method, use)) {
        early.add(use);
      }
    }
    return early;
  }

  private static AbstractInsnNode siteFor(FieldInsnNode use) {
    return SiteSpec.of(SiteKind.MANAGED, use.getOpcode(), Bytecode.ref(use))
        .instruction(Bytecode.result(use), Bytecode.operands(use));
  }

  /** Passes {@code this}, and what one of its fields holds, to a site. */
  static InsnList storeAgain(MemberRef field, AbstractInsnNode site) {
    return Bytecode.of(new VarInsnNode(ALOAD, 0), new InsnNode(DUP), new PlainRead(field), site);
  }

  /** A read that stays as it is. */
  private static final class PlainRead extends FieldInsnNode {
    PlainRead(MemberRef field) {
      super(GETFIELD, field.owner(), field.name(), field.descriptor());
    }
  }

  private static boolean isManaged(
      ClassPool pool, FieldInsnNode use, Map<String, List<FieldInfo>> known) {
    if (!known.containsKey(use.owner)) {
      known.put(use.owner, ManagedFields.of(pool, use.owner));
    }
    for (FieldInfo field : requireNonNull(known.get(use.owner))) {
      if (field.name().equals(use.name)) {
        return true;
      }
    }
    return false;
  }

  /** Gives a loading class the fields that say where each value lies. */
  public static void addMembers(ClassNode node, ClassPlan plan) {
    ClassPool pool = plan.table().pool();
    if (plan.info().isInterface()) {
      return;
    }
    boolean delegating = ManagedFields.isDelegating(pool, node.name);
    if (delegating && !ManagedFields.isDelegating(pool, node.superName)) {
      Bytecode.addField(node, ACC_TRANSIENT, SyntheticNames.PROTOTYPE_FIELD, Types.OBJECT);
      Bytecode.addField(node, ACC_TRANSIENT, SyntheticNames.LOCALIZED_FIELD, Type.BOOLEAN_TYPE);
    }
    for (FieldInfo field : ManagedFields.of(pool, node.name)) {
      if (delegating) {
        Bytecode.addField(
            node, ACC_TRANSIENT, SyntheticNames.INHERITS + field.name(), Type.BOOLEAN_TYPE);
      }
      if (field.annotations().has(ApiNames.ATTRIBUTE)) {
        Bytecode.addField(
            node,
            field.access() & ACC_TRANSIENT,
            SyntheticNames.GIVEN + field.name(),
            Type.BOOLEAN_TYPE);
        Bytecode.addField(node, ACC_TRANSIENT, SyntheticNames.ORIGIN + field.name(), Types.OBJECT);
      }
    }
    if (ManagedFields.anyIn(pool, node.name) && NewMembers.isSerializable(pool, node.name)) {
      flattenWhenWritten(pool, node);
    }
  }

  /** Serialisation reads fields directly, so it is handed a copy that holds all of its values. */
  private static void flattenWhenWritten(ClassPool pool, ClassNode node) {
    MethodInfo written = null;
    for (ClassInfo type : new TypeHierarchy(pool).classChain(node.name)) {
      written = written != null ? written : type.method(WRITE_REPLACE + RETURNS_OBJECT);
    }
    MethodNode method = Bytecode.find(node, WRITE_REPLACE, RETURNS_OBJECT);
    if (written == null || !written.owner().equals(node.name)) {
      boolean inherited =
          written != null
              && !written.is(ACC_STATIC)
              && new AccessRules(pool).inherits(node.name, written);
      if (written != null && inherited && written.is(ACC_FINAL | ACC_ABSTRACT)) {
        return;
      }
      int access = written != null && inherited ? written.access() : ACC_PRIVATE;
      method =
          Bytecode.put(
              node,
              new MethodNode(access | ACC_SYNTHETIC, WRITE_REPLACE, RETURNS_OBJECT, null, null));
      InsnList code = Bytecode.of(new VarInsnNode(ALOAD, 0));
      if (written != null && inherited) {
        code.add(callInherited(pool, node, written));
      }
      code.add(new InsnNode(ARETURN));
      Bytecode.replaceBody(node.name, method, code);
    }
    Bytecode.beforeReturns(
        requireNonNull(method),
        SiteSpec.of(SiteKind.FLATTEN).instruction(Types.OBJECT, List.of(Types.OBJECT)));
  }

  /**
   * A superclass in another package has got a private method of its own, which the JVM would find.
   */
  private static AbstractInsnNode callInherited(ClassPool pool, ClassNode node, MethodInfo method) {
    MethodInsnNode call =
        new MethodInsnNode(INVOKESPECIAL, node.superName, method.name(), method.descriptor());
    return method.is(ACC_PUBLIC | ACC_PROTECTED)
            || !ManagedFields.anyIn(pool, node.superName)
            || method.owner().equals(node.superName)
        ? call
        : SiteSpec.of(SiteKind.JAVA_SUPER, INVOKESPECIAL, Bytecode.ref(call))
            .instruction(Types.OBJECT, List.of(Types.OBJECT));
  }
}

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
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.SyntheticNames;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.plan.NewMembers;
import io.protoweave.internal.transform.read.AccessRules;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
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

/**
 * Replaces reads and writes of {@link ManagedFields} with call sites, and adds the bookkeeping
 * fields that those sites use.
 */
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

  /**
   * Returns the writes to {@code this} that come before {@code super(..)}. The uninitialised object
   * cannot be passed to a call site (JVMS 4.10.1.9), so these stay plain writes and are repeated
   * through a call site after {@code super(..)}.
   */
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

  /** Returns code that reads a field of {@code this} and passes both to a call site. */
  static InsnList storeAgain(MemberRef field, AbstractInsnNode site) {
    return Bytecode.of(new VarInsnNode(ALOAD, 0), new InsnNode(DUP), new PlainRead(field), site);
  }

  /** A field read that {@link #rewrite} must not turn into a call site. */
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
      if (field.name().equals(use.name) && field.descriptor().equals(use.desc)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Adds the bookkeeping fields to a class that is being loaded. They hold the prototype, and
   * record whether each value is inherited from it, is a default, or was set explicitly. A
   * serialisable class with managed fields also gets a {@code writeReplace}.
   */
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
            node,
            ACC_TRANSIENT,
            SyntheticNames.inheritsPrefix(field.descriptor()) + field.name(),
            Type.BOOLEAN_TYPE);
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

  /**
   * Adds or extends {@code writeReplace}. Serialisation reads fields directly and would miss
   * inherited values, so it is given a copy in which every value is stored locally. Nothing is
   * added if the class inherits a final or abstract {@code writeReplace}.
   */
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
   * Calls the inherited {@code writeReplace}. If that method is package-private, a superclass in
   * another package may have gained a private {@code writeReplace} here, which a plain {@code
   * invokespecial} would resolve to. That case uses a call site.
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

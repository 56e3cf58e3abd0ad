package io.protoweave.internal.transform.plan;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.protocol.ApiNames;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.transform.read.ClassInfo;
import io.protoweave.internal.transform.read.ClassKind;
import io.protoweave.internal.transform.read.ClassParser;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.TypeHierarchy;
import io.protoweave.internal.transform.read.code.ApiUseFinder;
import io.protoweave.internal.transform.read.code.ApiUses;
import io.protoweave.internal.transform.read.code.MemberUse;
import io.protoweave.internal.transform.read.code.SuperCall;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Checks the code of a mixin and of the classes nested in it. */
final class MixinCodeChecker {
  final Set<String> classes = new LinkedHashSet<>();
  final List<SuperCall> superCalls = new ArrayList<>();
  final List<FieldInfo> writtenShadows = new ArrayList<>();

  final Set<String> used = new HashSet<>();
  boolean constructs;
  boolean constructorUsesTarget;

  private final ClassPool pool;
  private final Type target;
  private final Problems problems;

  MixinCodeChecker(ClassPool pool, Type target, Problems problems) {
    this.target = target;
    this.pool = pool;
    this.problems = problems;
  }

  void read(String name) {
    ClassInfo info = pool.get(name);
    byte[] bytes = pool.bytes(name);
    if (bytes == null || !classes.add(name)) {
      return;
    }
    ClassNode node = ClassParser.tree(new ClassReader(bytes));
    ApiUseFinder finder = new ApiUseFinder(pool, node, problems);
    for (MethodNode method : node.methods) {
      noteUses(method);
      ApiUses uses = finder.find(method);
      if (method.name.equals("<init>") && pool.kind(name) == ClassKind.MIXIN) {
        readConstructor(node, uses);
      }
      for (SuperCall call : uses.superCalls()) {
        if (pool.kind(call.holder()) == ClassKind.MIXIN) {
          SuperRules.checkPlace(pool, call, problems);
          superCalls.add(call);
        }
      }
      for (MemberUse use : uses.members()) {
        check(use, ClassParser.describe(node, method));
      }
    }
    for (String nested : info.nested()) {
      // A nested class without a class file is checked when it loads.
      if (pool.find(nested) != null && pool.kind(nested) != ClassKind.MIXIN) {
        read(nested);
      }
    }
  }

  private void noteUses(MethodNode method) {
    for (AbstractInsnNode instruction : method.instructions) {
      if (instruction instanceof MethodInsnNode call && pool.kind(call.owner) == ClassKind.MIXIN) {
        used.add(call.name + call.desc);
      } else if (instruction.getOpcode() == PUTFIELD) {
        used.add(((FieldInsnNode) instruction).name);
      } else if (instruction instanceof InvokeDynamicInsnNode site) {
        for (Object argument : site.bsmArgs) {
          used.add(argument instanceof Handle handle ? handle.getName() + handle.getDesc() : "");
        }
      }
    }
  }

  private void readConstructor(ClassNode owner, ApiUses uses) {
    for (AbstractInsnNode instruction : uses.method().instructions) {
      // A constructor with side effects needs an instance for each target. A coverage tool's probes
      // do not count.
      constructs |=
          instruction.getOpcode() == PUTSTATIC
              || (instruction instanceof MethodInsnNode call
                  && !call.name.startsWith("$")
                  && !(call.name.equals("<init>") && call.owner.equals(owner.superName)));
    }
    constructorUsesTarget |= !uses.superCalls().isEmpty();
    for (MemberUse use : uses.members()) {
      constructorUsesTarget |=
          use.role() != MemberUse.Role.FIELD && use.role() != MemberUse.Role.SHADOW_FIELD;
    }
  }

  private void check(MemberUse use, MethodInfo in) {
    if (use.role() == MemberUse.Role.SELF && in.has(ApiNames.STATIC)) {
      problems.add(
          "A @Static method uses self, but is called without an object.",
          use.place(),
          "Remove the use of self, or remove @Static.");
    }
    int opcode = use.instruction().getOpcode();
    if (use.role() != MemberUse.Role.SHADOW_FIELD || (opcode != PUTFIELD && opcode != PUTSTATIC)) {
      return;
    }
    FieldInfo field =
        requireNonNull(pool.get(use.owner()).field(((FieldInsnNode) use.instruction()).name));
    if (field.annotations().has(ApiNames.ATTRIBUTE)) {
      // An attribute's initialiser is moved to the target, where the field is never final.
      return;
    }
    if (field.is(ACC_FINAL)) {
      // javac demands an initialiser for a final field. The rewritten code drops it.
      return;
    }
    if (in.name().charAt(0) == '<' && in.owner().equals(use.owner())) {
      problems.add(
          "The @Shadow field "
              + field.name()
              + " is initialised, which would overwrite the target's at first use.",
          use.place(),
          isFinalInTarget(field)
              ? "Remove the initialiser. The target's field is final, so a mixin can only read it; for another value, override the methods that use it."
              : "Remove the initialiser. To set the field, assign it in an @Init method.");
    }
    writtenShadows.add(field);
  }

  private boolean isFinalInTarget(FieldInfo shadow) {
    String name = target.getInternalName();
    FieldInfo field =
        pool.find(name) == null ? null : new TypeHierarchy(pool).field(name, shadow.name());
    return field != null && field.is(ACC_FINAL);
  }
}

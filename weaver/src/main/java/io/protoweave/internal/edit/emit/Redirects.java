package io.protoweave.internal.edit.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_VOLATILE;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.PUTSTATIC;

import io.protoweave.internal.edit.diff.ClassVersions;
import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteKind;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.plan.ManagedFields;
import io.protoweave.internal.transform.read.FieldInfo;
import io.protoweave.internal.transform.read.MethodInfo;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Decides which instructions of one class's code cannot stay as they are. One cannot if its member
 * is not in the loaded class, if the JVM would resolve it to another member, or if the code is no
 * longer where it has the rights.
 *
 * @param host the class in whose source the code was written
 * @param inCompanion whether the code is moving to the host's companion
 */
record Redirects(VersionView view, String host, boolean inCompanion) {
  /** Returns the site that replaces a field instruction, or null. */
  @Nullable SiteSpec of(FieldInsnNode use, MethodNode user) {
    MemberRef named = Bytecode.ref(use);
    FieldInfo wanted = needsALook(named) ? view.wanted().field(named) : null;
    if (wanted == null) {
      return null;
    }
    if (view.isAdded(wanted)) {
      return EditOperation.FIELD.site(host, use.getOpcode(), wanted.ref());
    }
    FieldInfo real = requireNonNull(view.loaded().field(wanted.ref()));
    if (wanted.is(ACC_VOLATILE) && !real.is(ACC_VOLATILE)) {
      return EditOperation.VOLATILE.site(host, use.getOpcode(), real.ref());
    }
    FieldInfo resolved = view.loaded().field(named);
    boolean writes = use.getOpcode() == PUTFIELD || use.getOpcode() == PUTSTATIC;
    boolean mayInitialise =
        !inCompanion
            && real.owner().equals(host)
            && user.name.equals(real.is(ACC_STATIC) ? Nodes.INITIALISER : Nodes.CONSTRUCTOR);
    if (real.equals(resolved)
        && canAccess(real.access(), wanted.access(), real.owner())
        && (!writes || !real.is(ACC_FINAL) || mayInitialise)) {
      return null;
    }
    boolean isManaged =
        ManagedFields.of(view.pool(), real.owner()).stream()
            .anyMatch(field -> field.ref().equals(real.ref()));
    return isManaged
        ? SiteSpec.of(SiteKind.MANAGED, use.getOpcode(), real.ref())
        : EditOperation.ACCESS.site(host, use.getOpcode(), real.ref());
  }

  boolean isAdded(FieldInsnNode use) {
    FieldInfo wanted =
        needsALook(Bytecode.ref(use)) ? view.wanted().field(Bytecode.ref(use)) : null;
    return wanted != null && view.isAdded(wanted);
  }

  /**
   * Returns the method that an instruction means in the wanted version, if it may have to be
   * redirected.
   */
  @Nullable MethodInfo resolve(MethodInsnNode call) {
    MemberRef named = Bytecode.ref(call);
    return needsALook(named) || isNewSuperCall(call) ? view.wanted().method(named) : null;
  }

  /**
   * A layer on an inherited method needs the class's calls of {@code super.m(..)} to be sites, and
   * knows only of those that the class loaded with.
   */
  private boolean isNewSuperCall(MethodInsnNode call) {
    ClassVersions both =
        call.getOpcode() == INVOKESPECIAL && !call.owner.equals(host)
            ? view.versions().get(host)
            : null;
    return both != null
        && !call.name.equals(Nodes.CONSTRUCTOR)
        && !both.loaded().superCalls().contains(call.name)
        && both.loaded().method(call.name + call.desc) == null;
  }

  /** Returns the site that replaces a call of a method other than a constructor, or null. */
  @Nullable SiteSpec of(MethodInsnNode call, MethodInfo wanted) {
    MemberRef declared = wanted.ref();
    boolean isAdded = view.isAdded(wanted);
    if (wanted.is(ACC_STATIC | ACC_PRIVATE)) {
      int opcode = wanted.is(ACC_STATIC) ? INVOKESTATIC : INVOKESPECIAL;
      if (isAdded) {
        return EditOperation.METHOD.site(host, opcode, declared);
      }
      MethodInfo real = requireNonNull(view.loaded().method(declared));
      MethodInfo resolved = view.loaded().method(Bytecode.ref(call));
      boolean stays =
          resolved != null
              && resolved.isSame(real)
              && canAccess(real.access(), wanted.access(), real.owner())
              && (wanted.is(ACC_STATIC)
                  || call.getOpcode() == INVOKESPECIAL
                  || real.is(ACC_PRIVATE))
              && !(inCompanion && call.getOpcode() == INVOKESPECIAL);
      return stays ? null : EditOperation.ACCESS.site(host, opcode, declared);
    }
    return call.getOpcode() == INVOKESPECIAL
        ? superCall(call, wanted, declared)
        : virtualCall(call, wanted, declared);
  }

  private @Nullable SiteSpec superCall(MethodInsnNode call, MethodInfo wanted, MemberRef declared) {
    boolean isAdded = view.isAdded(wanted);
    if (isAdded && view.displacedBy(wanted) == null) {
      return EditOperation.METHOD.site(host, INVOKESPECIAL, declared);
    }
    MethodInfo real = view.loaded().method(Bytecode.ref(call));
    if (real != null
        && (real.is(ACC_ABSTRACT | ACC_PRIVATE | ACC_STATIC) || call.owner.equals(host))
        && (inCompanion || !call.owner.equals(host))) {
      return (isAdded ? EditOperation.METHOD : EditOperation.ACCESS)
          .site(host, INVOKESPECIAL, declared);
    }
    return isAdded
            || inCompanion
            || isNewSuperCall(call)
            || (real != null && !canAccess(real.access(), wanted.access(), real.owner()))
        ? EditOperation.SUPER.site(
            host, call.itf ? INVOKEINTERFACE : INVOKESPECIAL, Bytecode.ref(call))
        : null;
  }

  private @Nullable SiteSpec virtualCall(
      MethodInsnNode call, MethodInfo wanted, MemberRef declared) {
    MethodInfo real = view.loaded().method(Bytecode.ref(call));
    // Where the loaded method was private or package-private, the JVM knows of fewer overrides.
    if (real == null
        || real.is(ACC_STATIC)
        || (!real.is(ACC_PUBLIC | ACC_PROTECTED)
            && VersionView.visibility(wanted.access()) > VersionView.visibility(real.access()))) {
      return EditOperation.DISPATCH.site(host, INVOKEVIRTUAL, declared);
    }
    return canAccess(real.access(), wanted.access(), real.owner())
        ? null
        : EditOperation.ACCESS.site(host, INVOKEVIRTUAL, real.ref());
  }

  private boolean needsALook(MemberRef named) {
    return inCompanion
        || view.differingNames().contains(named.name())
        || (!named.owner().equals(host) && Types.mayBeNestmates(named.owner(), host));
  }

  /**
   * Whether the JVM lets the code use a loaded member. The compiler has checked it against {@code
   * wantedAccess}.
   */
  boolean canAccess(int access, int wantedAccess, String declarer) {
    if (Nodes.is(access, ACC_PUBLIC)) {
      return true;
    }
    if (Nodes.is(access, ACC_PRIVATE)) {
      return !inCompanion && view.areNestmates(host, declarer);
    }
    return Types.packageOf(host).equals(Types.packageOf(declarer))
        || (Nodes.is(access, ACC_PROTECTED) && !inCompanion && !Nodes.is(wantedAccess, ACC_PUBLIC));
  }
}

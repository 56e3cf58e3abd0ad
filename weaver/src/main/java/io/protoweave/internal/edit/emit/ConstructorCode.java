package io.protoweave.internal.edit.emit;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.DCONST_0;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.DUP_X2;
import static org.objectweb.asm.Opcodes.FCONST_0;
import static org.objectweb.asm.Opcodes.ICONST_0;
import static org.objectweb.asm.Opcodes.IFNONNULL;
import static org.objectweb.asm.Opcodes.LCONST_0;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.POP;
import static org.objectweb.asm.Opcodes.POP2;
import static org.objectweb.asm.Opcodes.PUTFIELD;
import static org.objectweb.asm.Opcodes.UNINITIALIZED_THIS;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.edit.diff.VersionView;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.support.Problems;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.emit.FrameEditor;
import io.protoweave.internal.transform.emit.InPlaceCode;
import io.protoweave.internal.transform.read.MethodInfo;
import io.protoweave.internal.transform.read.code.OperandFlow;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Runs added constructors. The JVM lets only a real constructor call {@code super(..)}, so their
 * code becomes a branch of one that the loaded class has, its <em>host constructor</em>. A caller
 * announces the added constructor and its arguments for its thread, and then calls the host with
 * zeros.
 */
public final class ConstructorCode {
  private ConstructorCode() {}

  static boolean staysAsItIs(MethodInfo wanted, Redirects redirects) {
    if (redirects.view().isAdded(wanted)) {
      return false;
    }
    MethodInfo real = requireNonNull(redirects.view().loaded().method(wanted.ref()));
    return canCreate(real, redirects);
  }

  private static boolean canCreate(MethodInfo real, Redirects redirects) {
    // A protected constructor is open to other packages only for super(..).
    return redirects.canAccess(real.access(), ACC_PUBLIC, real.owner());
  }

  /**
   * Relinks a call of a constructor, and returns whether it had to change.
   *
   * @param initialisesThis whether it is {@code this(..)} or {@code super(..)}, as opposed to
   *     {@code new}
   */
  static boolean relinkCall(
      MethodNode method, MethodInsnNode call, boolean initialisesThis, Redirects redirects) {
    MethodInfo wanted = redirects.resolve(call);
    if (wanted == null) {
      return false;
    }
    VersionView view = redirects.view();
    boolean isAdded = view.isAdded(wanted);
    MethodInfo real =
        requireNonNull(
            isAdded ? view.hostConstructor(call.owner) : view.loaded().method(wanted.ref()));
    if (isAdded) {
      InsnList code =
          EditOperation.call(
              EditOperation.ANNOUNCE.site(redirects.host(), NOP, wanted.ref()),
              Type.VOID_TYPE,
              wanted.parameters());
      real.parameters().forEach(parameter -> code.add(zero(parameter)));
      method.instructions.insertBefore(call, code);
      call.desc = real.descriptor();
    }
    if (initialisesThis && !redirects.canAccess(real.access(), ACC_PROTECTED, real.owner())) {
      throw Problems.error(
          "It calls super(..) with "
              + wanted.spell()
              + ", which the loaded "
              + Types.spell(call.owner)
              + " does not open to it.",
          Types.spell(redirects.host()),
          "A loaded class cannot gain a constructor that is more visible than its others. Restart with the new version.");
    }
    if (initialisesThis || canCreate(real, redirects)) {
      return isAdded;
    }
    // The site makes an object of its own. The one from the "new" instruction is dropped unused,
    // which leaves all frames valid.
    InsnList code =
        EditOperation.call(
            EditOperation.ACCESS.site(redirects.host(), NEW, real.ref()),
            Type.getObjectType(call.owner),
            real.parameters());
    code.add(
        isDuplicated(call)
            ? Bytecode.of(new InsnNode(DUP_X2), new InsnNode(POP), new InsnNode(POP2))
            : Bytecode.of(new InsnNode(POP2)));
    method.instructions.insert(call, code);
    method.instructions.remove(call);
    return true;
  }

  /**
   * Whether the new object is used after its constructor. Some compilers leave out the {@code dup}
   * if it is not.
   */
  private static boolean isDuplicated(MethodInsnNode call) {
    int finished = 0;
    for (AbstractInsnNode at = call.getPrevious(); at != null; at = at.getPrevious()) {
      if (at.getOpcode() == NEW && finished-- == 0) {
        return requireNonNull(Nodes.real(at.getNext())).getOpcode() == DUP;
      }
      boolean isRelinked =
          at instanceof InvokeDynamicInsnNode site
              && site.bsm.equals(SiteSpec.BOOTSTRAP)
              && SiteSpec.decode((String) site.bsmArgs[0]).opcode() == NEW;
      if (isRelinked
          || (at instanceof MethodInsnNode inner && inner.name.equals(Nodes.CONSTRUCTOR))) {
        finished++;
      }
    }
    return true;
  }

  private static AbstractInsnNode zero(Type type) {
    return new InsnNode(
        switch (type.getSort()) {
          case Type.LONG -> LCONST_0;
          case Type.FLOAT -> FCONST_0;
          case Type.DOUBLE -> DCONST_0;
          case Type.OBJECT, Type.ARRAY -> ACONST_NULL;
          default -> ICONST_0;
        });
  }

  /**
   * Collects the writes to added fields of {@code this} that come before {@code super(..)}, and
   * stores them after it. A call site cannot take an object that is not initialised. Compilers
   * write them for the outer instance, and from Java 25 on a programmer may.
   */
  static void collectEarlyWrites(
      MethodNode method, MethodInsnNode initialising, Redirects redirects) {
    List<AbstractInsnNode> code = Nodes.code(method);
    String host = redirects.host();
    List<FieldInsnNode> writes = new ArrayList<>();
    for (AbstractInsnNode instruction : code.subList(0, code.indexOf(initialising))) {
      if (instruction instanceof FieldInsnNode write
          && write.getOpcode() == PUTFIELD
          && write.owner.equals(host)
          && redirects.isAdded(write)
          && OperandFlow.isOnThis(host, method, write)) {
        writes.add(write);
      }
    }
    if (writes.isEmpty()) {
      return;
    }
    InsnList entry = Bytecode.firstLine(method);
    VarInsnNode list =
        InPlaceCode.saveOnEntry(
            method,
            entry,
            EditOperation.NEW_EARLY_WRITES.site(host).instruction(Types.OBJECT, List.of()),
            Types.OBJECT);
    method.instructions.insert(entry);
    for (FieldInsnNode write : writes) {
      AbstractInsnNode site =
          EditOperation.EARLY_WRITE
              .site(host, PUTFIELD, Bytecode.ref(write))
              .instruction(Type.VOID_TYPE, List.of(Type.getType(write.desc), Types.OBJECT));
      method.instructions.insert(write, Bytecode.of(list.clone(Map.of()), site, new InsnNode(POP)));
      method.instructions.remove(write);
    }
    method.instructions.insertBefore(
        initialising,
        Bytecode.of(
            list.clone(Map.of()),
            EditOperation.SHOW_EARLY_WRITES
                .site(host)
                .instruction(Type.VOID_TYPE, List.of(Types.OBJECT))));
    method.instructions.insert(
        initialising,
        Bytecode.of(
            new VarInsnNode(ALOAD, 0),
            list.clone(Map.of()),
            EditOperation.STORE_EARLY_WRITES
                .site(host)
                .instruction(Type.VOID_TYPE, List.of(Types.OBJECT, Types.OBJECT))));
  }

  /**
   * Adds the code of an added constructor to the end of the host, and a jump to it to the start.
   */
  public static void host(ClassNode owner, MethodNode host, MethodNode added) {
    LabelNode branch = new LabelNode();
    InsnList test = Bytecode.firstLine(host);
    test.add(
        EditOperation.call(
            EditOperation.ANNOUNCED.site(
                owner.name, NOP, new MemberRef(owner.name, added.name, added.desc)),
            Types.OBJECTS,
            List.of()));
    test.add(
        Bytecode.of(new InsnNode(DUP), new JumpInsnNode(IFNONNULL, branch), new InsnNode(POP)));
    host.instructions.insert(test);
    host.instructions.add(branch);
    if (Frames.areNeededIn(owner)) {
      host.instructions.add(
          FrameEditor.of(List.of(UNINITIALIZED_THIS), Types.OBJECTS.getInternalName()));
    }
    host.instructions.add(Bytecode.firstLine(added));
    GeneratorAdapter code = new GeneratorAdapter(host, added.access, added.name, added.desc);
    Type[] parameters = Type.getArgumentTypes(added.desc);
    for (int i = 0; i < parameters.length; i++) {
      code.dup();
      code.push(i);
      code.arrayLoad(Types.OBJECT);
      code.unbox(parameters[i]);
      code.storeArg(i);
    }
    code.pop();
    host.instructions.add(added.instructions);
    host.tryCatchBlocks.addAll(added.tryCatchBlocks);
    if (host.localVariables != null && added.localVariables != null) {
      host.localVariables.addAll(added.localVariables);
    }
    host.maxLocals = Math.max(host.maxLocals, added.maxLocals);
  }
}

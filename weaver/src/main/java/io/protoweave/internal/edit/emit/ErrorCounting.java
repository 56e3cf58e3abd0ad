package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.NOP;

import io.protoweave.internal.edit.diff.Nodes;
import io.protoweave.internal.protocol.MemberRef;
import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.emit.FrameEditor;
import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;

/**
 * Has a changed method count its calls and the exceptions that leave it, for a patch that reverts
 * after some errors.
 */
public final class ErrorCounting {
  private ErrorCounting() {}

  public static void add(ClassNode owner, MethodNode method) {
    MemberRef member = new MemberRef(owner.name, method.name, method.desc);
    LabelNode start = new LabelNode();
    LabelNode handler = new LabelNode();
    // A handler may not cover the code before super(..).
    MethodInsnNode initialising = Nodes.initialisingCall(method);
    if (initialising != null) {
      method.instructions.insert(initialising, start);
    } else {
      method.instructions.insert(start);
    }
    InsnList entry = Bytecode.firstLine(method);
    entry.add(
        EditOperation.COUNT.site(owner.name, NOP, member).instruction(Type.VOID_TYPE, List.of()));
    method.instructions.insert(entry);
    method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
    method.instructions.add(handler);
    if (Frames.areNeededIn(owner)) {
      method.instructions.add(FrameEditor.of(List.of(), "java/lang/Throwable"));
    }
    method.instructions.add(
        Bytecode.of(
            new InsnNode(DUP),
            EditOperation.THREW
                .site(owner.name, NOP, member)
                .instruction(Type.VOID_TYPE, List.of(Types.OBJECT)),
            new InsnNode(ATHROW)));
  }
}

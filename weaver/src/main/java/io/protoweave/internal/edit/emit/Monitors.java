package io.protoweave.internal.edit.emit;

import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.MONITORENTER;
import static org.objectweb.asm.Opcodes.MONITOREXIT;

import io.protoweave.internal.support.Types;
import io.protoweave.internal.transform.emit.Bytecode;
import io.protoweave.internal.transform.emit.FrameEditor;
import io.protoweave.internal.transform.emit.InPlaceCode;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Turns a synchronized method into one with a synchronized block, since a loaded method cannot gain
 * the modifier.
 */
public final class Monitors {
  private Monitors() {}

  public static void wrap(ClassNode owner, MethodNode method) {
    InsnList entry = Bytecode.firstLine(method);
    AbstractInsnNode lock =
        Bytecode.isStatic(method)
            ? new LdcInsnNode(Type.getObjectType(owner.name))
            : new VarInsnNode(ALOAD, 0);
    VarInsnNode held = InPlaceCode.saveOnEntry(method, entry, lock, Types.OBJECT);
    LabelNode start = new LabelNode();
    LabelNode handler = new LabelNode();
    entry.add(Bytecode.of(held.clone(Map.of()), new InsnNode(MONITORENTER), start));
    method.instructions.insert(entry);
    method.instructions.add(handler);
    method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
    InPlaceCode.beforeReturns(method, Bytecode.of(held.clone(Map.of()), new InsnNode(MONITOREXIT)));
    if (Frames.areNeededIn(owner)) {
      method.instructions.add(
          FrameEditor.of(
              FrameEditor.withLocal(List.of(), held.var, Types.OBJECT_NAME),
              "java/lang/Throwable"));
    }
    method.instructions.add(Bytecode.of(held, new InsnNode(MONITOREXIT), new InsnNode(ATHROW)));
    method.access &= ~ACC_SYNCHRONIZED;
  }
}

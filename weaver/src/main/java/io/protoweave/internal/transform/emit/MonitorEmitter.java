package io.protoweave.internal.transform.emit;

import static org.objectweb.asm.Opcodes.ACC_SYNCHRONIZED;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.MONITORENTER;
import static org.objectweb.asm.Opcodes.MONITOREXIT;

import io.protoweave.internal.support.Types;
import java.util.List;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Turns a {@code synchronized} method into a synchronized block on a given lock. Every exit
 * releases the lock, because the JIT compiles only methods with balanced monitors.
 */
final class MonitorEmitter {
  private MonitorEmitter() {}

  static void lockOn(ClassNode owner, MethodNode method, InsnList loadLock) {
    int lock = FrameEditor.addLocal(method, Types.OBJECT_NAME);
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (Bytecode.isReturn(instruction)) {
        method.instructions.insertBefore(instruction, unlock(lock));
      }
    }
    LabelNode start = new LabelNode();
    LabelNode handler = new LabelNode();
    loadLock.insert(Bytecode.firstLine(method));
    loadLock.add(
        Bytecode.of(
            new InsnNode(DUP), new VarInsnNode(ASTORE, lock), new InsnNode(MONITORENTER), start));
    method.instructions.insert(loadLock);
    method.instructions.add(handler);
    if (Bytecode.needsFrames(owner)) {
      method.instructions.add(
          FrameEditor.of(
              FrameEditor.withLocal(List.of(), lock, Types.OBJECT_NAME), "java/lang/Throwable"));
    }
    method.instructions.add(unlock(lock));
    method.instructions.add(new InsnNode(ATHROW));
    method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
    method.access &= ~ACC_SYNCHRONIZED;
  }

  private static InsnList unlock(int lock) {
    return Bytecode.of(new VarInsnNode(ALOAD, lock), new InsnNode(MONITOREXIT));
  }
}

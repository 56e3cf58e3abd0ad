package io.protoweave.internal.transform.read.code;

import java.util.List;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;

/**
 * How the stack map frames between two instructions change when a call is rewritten: {@code
 * removed} operand stack entries at {@code index} are replaced by {@code inserted}.
 */
public record FrameStackEdit(
    AbstractInsnNode from, AbstractInsnNode to, int index, int removed, List<Type> inserted) {}

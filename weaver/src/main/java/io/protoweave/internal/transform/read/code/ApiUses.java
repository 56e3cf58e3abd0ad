package io.protoweave.internal.transform.read.code;

import java.util.List;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Everything that must be rewritten in one method.
 *
 * @param states calls of {@code _state} with a class literal directly before them
 * @param monitors uses of a mixin instance as a lock; each edit starts at the instruction that
 *     produces the instance
 * @param thisEscapes whether a mixin's method uses {@code this} as a value, and so needs an
 *     instance that knows its target and layer; always true for a static or abstract method, and
 *     outside a mixin
 */
public record ApiUses(
    MethodNode method,
    List<SuperCall> superCalls,
    List<MemberUse> members,
    List<MethodInsnNode> states,
    List<FrameStackEdit> monitors,
    boolean thisEscapes) {}

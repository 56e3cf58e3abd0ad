package io.protoweave.internal.transform.read.code;

import java.util.List;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * All that the agent must rewrite in one method.
 *
 * @param states calls of {@code _state} with a class literal directly before them
 * @param monitors values that are a mixin used as a lock; each edit starts at the value's producer
 * @param thisEscapes whether a mixin's method uses {@code this} as a value, which needs an object
 *     that knows its target and layer
 */
public record ApiUses(
    MethodNode method,
    List<SuperCall> superCalls,
    List<MemberUse> members,
    List<MethodInsnNode> states,
    List<FrameStackEdit> monitors,
    boolean thisEscapes) {}

package io.protoweave.internal.transform.read.code;

import org.objectweb.asm.tree.AbstractInsnNode;

/**
 * An instruction that reaches a member of a mixin.
 *
 * @param owner the mixin class, or the interface of a mixin, that declares the member
 */
public record MemberUse(AbstractInsnNode instruction, Role role, String owner, String place) {
  /** What the member is. */
  public enum Role {
    SELF,
    SHADOW_FIELD,
    SHADOW_METHOD,
    /** An instance field: the mixin's state. */
    FIELD,
    /**
     * A public instance method, or a method of the mixin's interface. The call goes to the target's
     * stack.
     */
    LAYER_METHOD,
    /**
     * An instance method that is not public, is a callback, or is called as {@code super.m(..)}.
     */
    HELPER
  }
}

package io.protoweave.internal.transform.read.code;

import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * A use of {@code _super} in any {@link Spelling}, described as the direct call that replaces it.
 *
 * @param holder the mixin or marked type in whose layer it is written
 * @param caller the method of {@code holder} that encloses it, through lambdas and inner classes;
 *     null if there is none, or if the call names its method
 * @param arguments the static types of the arguments, before any boxing by javac; if the call names
 *     its method, that method's parameter types
 * @param result the type that the surrounding code expects, or void if it discards the result; if
 *     the call names its method, that method's return type
 * @param scaffolding the instructions to remove, such as array creation, boxing and casts
 */
public record SuperCall(
    Spelling spelling,
    MethodInsnNode call,
    String holder,
    @Nullable MethodInfo caller,
    String name,
    List<Type> arguments,
    Type result,
    List<AbstractInsnNode> scaffolding,
    List<FrameStackEdit> edits,
    String place) {

  /** How the call is written. */
  public enum Spelling {
    /** {@code _super.m(a, b)} */
    TYPED,
    /** {@code _super(a, b)} */
    SHORT,
    /** {@code _super(array)} or {@code _super(null)}, which may be one argument or all of them. */
    ARRAY
  }
}

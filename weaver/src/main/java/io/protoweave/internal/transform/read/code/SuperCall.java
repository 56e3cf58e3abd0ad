package io.protoweave.internal.transform.read.code;

import io.protoweave.internal.transform.read.MethodInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;

/**
 * A use of {@code _super} in either spelling, as the plain call that it stands for.
 *
 * @param holder the mixin or marked type whose layer it is written in
 * @param caller the method of {@code holder} in which it is written, lambdas and inner classes
 *     included; null outside any, and where the call names its method
 * @param arguments the static types; primitives where javac boxed one
 * @param result the type that the code around it takes; void if it drops the result
 * @param scaffolding the instructions that the plain call makes needless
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
    /** {@code _super(array)} or {@code _super(null)}: one argument or all of them. */
    ARRAY
  }
}

/**
 * Generates the small classes that a stack is made of. Each step is the only object of a hidden
 * subclass of a {@link io.protoweave.internal.protocol.StackType}. It calls one piece of a layer's
 * code with an ordinary instruction, and holds the next step in a constant. So the interpreter
 * needs one frame for a step, and the JIT compilers inline it as they would code written by hand.
 *
 * <p>Start with {@code StepClass}, and then {@code AdviceSteps}.
 */
@NullMarked
package io.protoweave.internal.runtime.step;

import org.jspecify.annotations.NullMarked;

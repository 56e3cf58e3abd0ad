/**
 * Applies the rules to class descriptions, and decides what each layer contributes to each method:
 * the second step of a transformation. It neither loads classes nor writes bytecode, so the same
 * code serves load time, run time and the command line.
 *
 * <p>Start with {@code MethodSlot} and {@code MethodTable}, and then {@code LayerPlanner} and
 * {@code ClassPlanner}.
 */
@NullMarked
package io.protoweave.internal.transform.plan;

import org.jspecify.annotations.NullMarked;

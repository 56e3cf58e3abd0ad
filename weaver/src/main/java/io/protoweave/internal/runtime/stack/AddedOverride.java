package io.protoweave.internal.runtime.stack;

import io.protoweave.internal.transform.read.MethodInfo;
import java.lang.invoke.MethodHandle;

/**
 * The code of a layer that stands for an override which an edited class has gained.
 *
 * @param displaced the inherited method
 * @param code takes the receiver and the arguments, with erased references
 */
public record AddedOverride(MethodInfo method, MethodInfo displaced, MethodHandle code) {
  /** It is part of its class, and so lies beneath all of the class's run-time layers. */
  public static final long RANK = Layer.ADVICE + 1;
}

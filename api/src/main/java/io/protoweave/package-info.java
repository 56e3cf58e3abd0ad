/**
 * The contracts of Protoweave. Every method is a stack of layers: {@link io.protoweave.Proto} and
 * {@link io.protoweave.With} add layers when a class loads, and {@link io.protoweave.Prototypes}
 * adds them while the program runs.
 */
@NullMarked
package io.protoweave;

import org.jspecify.annotations.NullMarked;

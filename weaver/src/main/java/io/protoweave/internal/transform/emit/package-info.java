/**
 * Writes bytecode: the third step of a transformation, after reading and planning.
 *
 * <p>Woven code contains no dispatch logic. It makes a direct call where no patch could change the
 * target unnoticed, and otherwise has an {@code invokedynamic} call site. Each site is described by
 * a {@link io.protoweave.internal.protocol.SiteSpec} and linked by the run time on first use. Start
 * with {@code HookEmitter} for target classes and {@code CodeRewriter} for mixins.
 */
@NullMarked
package io.protoweave.internal.transform.emit;

import org.jspecify.annotations.NullMarked;

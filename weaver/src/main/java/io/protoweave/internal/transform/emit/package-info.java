/**
 * Writes bytecode: the third step of a transformation, after reading and planning.
 *
 * <p>Woven code contains no dispatch logic, only {@code invokedynamic} call sites. Each is
 * described by a {@link io.protoweave.internal.protocol.SiteSpec} and linked by the run time on
 * first use. Start with {@code HookEmitter} for target classes and {@code CodeRewriter} for mixins.
 */
@NullMarked
package io.protoweave.internal.transform.emit;

import org.jspecify.annotations.NullMarked;

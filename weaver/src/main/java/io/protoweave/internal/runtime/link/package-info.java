/**
 * Links call sites from the current stacks. Start with {@code SiteLinker}, the bootstrap method,
 * and then {@code HookLinker} and {@code StackComposer}. {@code TableSiteLinker} is the entry point
 * for table sites. What it reaches must have no lambda, stream or method handle, for which the JDK
 * would generate classes.
 *
 * <p>A hook and a mixin's {@code _super} are linked to a stack of generated steps. Whatever must
 * choose among stacks at each call, as {@code send} and {@code @Dispatch} do, is a method handle. A
 * stack's handle has the type {@code (layers, self, args)}, with all references erased to {@code
 * Object}. {@code layers} is the receiver's {@code ObjectLayers} if the stack includes any, and may
 * be null otherwise. {@code self} is null for a static method.
 */
@NullMarked
package io.protoweave.internal.runtime.link;

import org.jspecify.annotations.NullMarked;

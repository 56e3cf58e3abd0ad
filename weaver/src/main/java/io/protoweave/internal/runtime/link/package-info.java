/**
 * Step four: links call sites to method handles, composed from the live model. A stack's handle has
 * the type {@code (layers, self, args)}, with all references erased. {@code layers} is the object's
 * {@code OwnLayers} where the stack starts in them, and {@code self} is null for a static method.
 */
@NullMarked
package io.protoweave.internal.runtime.link;

import org.jspecify.annotations.NullMarked;

/**
 * Holds the layers that each class and object has right now, and invalidates call sites when they
 * change. Start with {@code StackOrder} for the order of a stack, and {@code LinkDependency} for
 * how a change becomes atomic.
 */
@NullMarked
package io.protoweave.internal.runtime.stack;

import org.jspecify.annotations.NullMarked;

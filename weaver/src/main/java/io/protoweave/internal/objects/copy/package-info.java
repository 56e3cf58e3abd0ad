/**
 * Copies, compares and combines users' values. {@code SharingRules} decides what is never copied,
 * and {@code GraphCopy} makes deep copies. Object graphs are walked with work queues, so their
 * depth is not limited by the call stack.
 */
@NullMarked
package io.protoweave.internal.objects.copy;

import org.jspecify.annotations.NullMarked;

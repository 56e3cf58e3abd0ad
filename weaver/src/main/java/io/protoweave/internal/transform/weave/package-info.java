/**
 * Takes one class through reading, planning and emitting. {@code Weaver} is the entry point, and
 * {@code WovenClass} describes the result for the run time.
 */
@NullMarked
package io.protoweave.internal.transform.weave;

import org.jspecify.annotations.NullMarked;

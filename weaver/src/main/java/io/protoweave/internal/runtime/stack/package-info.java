/**
 * The live model: which layers lie on which class and object at this moment, and the call sites
 * that must be linked again when that changes.
 */
@NullMarked
package io.protoweave.internal.runtime.stack;

import org.jspecify.annotations.NullMarked;

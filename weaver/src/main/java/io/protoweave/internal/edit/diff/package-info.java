/** Compares two versions of a class, and ignores what only the compiler has changed. */
@NullMarked
package io.protoweave.internal.edit.diff;

import org.jspecify.annotations.NullMarked;

/** Copies, compares and combines users' values, without recursion. */
@NullMarked
package io.protoweave.internal.copy;

import org.jspecify.annotations.NullMarked;

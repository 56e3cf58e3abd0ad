/** Copies, compares and combines users' values, without recursion. */
@NullMarked
package io.protoweave.internal.objects.copy;

import org.jspecify.annotations.NullMarked;

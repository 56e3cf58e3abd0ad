/** What woven code calls: the live stacks, state, linking, dispatch and patches. */
@NullMarked
package io.protoweave.internal.runtime;

import org.jspecify.annotations.NullMarked;

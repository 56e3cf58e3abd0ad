/** Applies and undoes run-time layers: plan all, prepare all, and only then commit. */
@NullMarked
package io.protoweave.internal.runtime.patch;

import org.jspecify.annotations.NullMarked;

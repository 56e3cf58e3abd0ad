/** Patches that arrive as class files: their jar, their checks, and their way into a loader. */
@NullMarked
package io.protoweave.internal.bundle;

import org.jspecify.annotations.NullMarked;

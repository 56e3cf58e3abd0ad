/** Patches that arrive as class files: their jar, their checks, and their way into a loader. */
@NullMarked
package io.protoweave.internal.hotfix;

import org.jspecify.annotations.NullMarked;

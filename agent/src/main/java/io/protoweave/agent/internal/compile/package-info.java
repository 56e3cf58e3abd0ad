/** Compiles a patch's sources, in the command's own process, against class files from elsewhere. */
@NullMarked
package io.protoweave.agent.internal.compile;

import org.jspecify.annotations.NullMarked;

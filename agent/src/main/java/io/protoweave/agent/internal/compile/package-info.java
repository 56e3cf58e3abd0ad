/**
 * Compiles a patch's sources in the command's own process, against class files that are fetched
 * from the target JVM or from a class path. Start with {@code PatchCompiler}.
 */
@NullMarked
package io.protoweave.agent.internal.compile;

import org.jspecify.annotations.NullMarked;

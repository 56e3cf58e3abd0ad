/**
 * Shows a class as Java, and turns an edit of that text into class files in which only the edited
 * members differ. It runs in the command's process. Start with {@code DecompiledSources}.
 */
@NullMarked
package io.protoweave.agent.internal.source;

import org.jspecify.annotations.NullMarked;

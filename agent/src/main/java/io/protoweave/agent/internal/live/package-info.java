/**
 * Manages named patches inside the target JVM. They come from the command line through {@code
 * RequestHandler}, or from a folder through {@code FolderWatcher}, and {@code NamedPatches} keeps
 * them.
 */
@NullMarked
package io.protoweave.agent.internal.live;

import org.jspecify.annotations.NullMarked;

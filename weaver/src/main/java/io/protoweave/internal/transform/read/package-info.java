/**
 * Reads class files into immutable descriptions: the first step of a transformation. Nothing here
 * loads a class, so all of it can run inside a transformer. Start with {@code ClassPool} and {@code
 * ClassInfo}.
 */
@NullMarked
package io.protoweave.internal.transform.read;

import org.jspecify.annotations.NullMarked;

/**
 * Reads class files into immutable descriptions: the first step of a transformation. Reading a
 * class file loads no class, so it can be done inside a transformer. Only {@code
 * ReflectiveDescriber}, which works on loaded classes, may load the types that their members name.
 * Start with {@code ClassPool} and {@code ClassInfo}.
 */
@NullMarked
package io.protoweave.internal.transform.read;

import org.jspecify.annotations.NullMarked;

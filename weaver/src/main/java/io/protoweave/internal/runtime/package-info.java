/**
 * The run time that woven code calls. {@code stack} holds the current layers, {@code link} turns
 * them into method handles, {@code patch} changes them, {@code state} stores per-object data,
 * {@code mixin} runs mixin code, and {@code jvm} wraps the JVM's services.
 */
@NullMarked
package io.protoweave.internal.runtime;

import org.jspecify.annotations.NullMarked;

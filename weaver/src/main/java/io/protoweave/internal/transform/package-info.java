/**
 * Transforms class files without loading any class. Data flows one way: {@code read} describes
 * classes, {@code plan} applies the rules, and {@code emit} writes bytecode. {@code weave} runs
 * those steps in order.
 */
@NullMarked
package io.protoweave.internal.transform;

import org.jspecify.annotations.NullMarked;

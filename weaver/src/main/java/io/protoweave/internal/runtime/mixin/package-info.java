/**
 * Runs a mixin's code for a target. A mixin instance is the state of one target object; a method
 * that needs none runs as its twin, on one shared instance, with the target as an argument.
 */
@NullMarked
package io.protoweave.internal.runtime.mixin;

import org.jspecify.annotations.NullMarked;

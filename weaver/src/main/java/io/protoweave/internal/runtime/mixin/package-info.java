/**
 * Runs a mixin's code for a target. A mixin instance holds the state for one target object. A
 * method that needs no such instance runs as its twin, on one shared instance, with the target as
 * an argument.
 */
@NullMarked
package io.protoweave.internal.runtime.mixin;

import org.jspecify.annotations.NullMarked;

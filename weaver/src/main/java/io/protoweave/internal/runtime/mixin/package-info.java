/**
 * Runs a mixin's code for a target. A mixin instance holds the state for one target object. A
 * method that has a twin runs as that twin, with the target as an argument. If the mixin has no
 * fields, its twins run on one shared instance.
 */
@NullMarked
package io.protoweave.internal.runtime.mixin;

import org.jspecify.annotations.NullMarked;

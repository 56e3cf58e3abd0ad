/**
 * What the agent keeps for each object: its state and its own layers. A marked object holds them in
 * a field; for any other they are in a weak table.
 */
@NullMarked
package io.protoweave.internal.runtime.state;

import org.jspecify.annotations.NullMarked;

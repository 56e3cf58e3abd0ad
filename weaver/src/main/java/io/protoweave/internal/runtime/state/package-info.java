/**
 * Stores each object's state and its own layers, in one copy-on-write array. A marked object holds
 * the array in a synthetic field. For any other object it is in a weak identity map.
 */
@NullMarked
package io.protoweave.internal.runtime.state;

import org.jspecify.annotations.NullMarked;

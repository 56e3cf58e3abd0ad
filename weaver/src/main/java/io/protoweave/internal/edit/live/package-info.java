/**
 * Switches the loaded classes of this JVM between versions, and links the call sites of edited
 * code.
 */
@NullMarked
package io.protoweave.internal.edit.live;

import org.jspecify.annotations.NullMarked;

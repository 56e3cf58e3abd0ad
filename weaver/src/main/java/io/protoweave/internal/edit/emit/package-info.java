/**
 * Writes the bytecode that lets a loaded class, whose members are fixed, behave as another version.
 */
@NullMarked
package io.protoweave.internal.edit.emit;

import org.jspecify.annotations.NullMarked;

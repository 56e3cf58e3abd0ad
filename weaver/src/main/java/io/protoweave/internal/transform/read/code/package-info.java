/**
 * Finds where code uses {@code _super}, {@code self}, shadows and {@code this}. The rules check
 * these findings, and the emitters rewrite them.
 */
@NullMarked
package io.protoweave.internal.transform.read.code;

import org.jspecify.annotations.NullMarked;

/** A short tour of Protoweave. Start reading at {@code Tour}. */
@NullMarked
package io.protoweave.demo;

import org.jspecify.annotations.NullMarked;

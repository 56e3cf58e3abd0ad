/** A short tour of Protoweave. Start reading at {@link io.protoweave.demo.Tour}. */
@NullMarked
package io.protoweave.demo;

import org.jspecify.annotations.NullMarked;

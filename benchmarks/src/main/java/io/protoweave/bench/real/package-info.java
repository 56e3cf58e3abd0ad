/**
 * Real work in real libraries, with a counting layer on every method. Start with {@code RealWork}.
 */
@NullMarked
package io.protoweave.bench.real;

import org.jspecify.annotations.NullMarked;

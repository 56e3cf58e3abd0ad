/** Tools that several benchmarks use. */
@NullMarked
package io.protoweave.bench.support;

import org.jspecify.annotations.NullMarked;

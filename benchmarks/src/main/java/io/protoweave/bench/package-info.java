/** Runs the benchmarks, and turns their results into tables and a chart. */
@NullMarked
package io.protoweave.bench;

import org.jspecify.annotations.NullMarked;

/** JMH benchmarks. Each fork runs one case under the packaged agent, beside its twin by hand. */
@NullMarked
package io.protoweave.bench;

import org.jspecify.annotations.NullMarked;

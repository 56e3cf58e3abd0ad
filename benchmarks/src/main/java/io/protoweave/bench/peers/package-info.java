/** The same work with other tools, each under its own agent and in its fastest documented form. */
@NullMarked
package io.protoweave.bench.peers;

import org.jspecify.annotations.NullMarked;

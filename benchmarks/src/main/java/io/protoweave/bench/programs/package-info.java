/**
 * Programs and agents that are measured in JVMs of their own. They print {@code name value} lines.
 */
@NullMarked
package io.protoweave.bench.programs;

import org.jspecify.annotations.NullMarked;

/** Starts Protoweave in a JVM that was launched without {@code -javaagent}. */
@NullMarked
package io.protoweave.agent;

import org.jspecify.annotations.NullMarked;

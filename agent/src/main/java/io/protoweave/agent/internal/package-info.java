/**
 * Starts the agent and connects the weaver to the JVM's instrumentation. Start with {@code
 * Launcher}.
 */
@NullMarked
package io.protoweave.agent.internal;

import org.jspecify.annotations.NullMarked;

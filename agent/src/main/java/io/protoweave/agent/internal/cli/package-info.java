/**
 * The command line, with one class for each command. It runs in a process of its own, and reaches
 * the agent in the target JVM through {@code TargetJvm}.
 */
@NullMarked
package io.protoweave.agent.internal.cli;

import org.jspecify.annotations.NullMarked;

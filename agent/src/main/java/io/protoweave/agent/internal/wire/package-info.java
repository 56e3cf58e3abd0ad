/**
 * What the command line and the agent in another JVM share: their messages and how these travel.
 */
@NullMarked
package io.protoweave.agent.internal.wire;

import org.jspecify.annotations.NullMarked;

/**
 * The protocol between the command line and the agent in another JVM. {@code Protocol} defines the
 * messages, and {@code Mailbox} carries them.
 */
@NullMarked
package io.protoweave.agent.internal.wire;

import org.jspecify.annotations.NullMarked;
